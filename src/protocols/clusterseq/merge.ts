import { takeText } from '../../formats/columns/text-column.js';
import { type CountMatrix, countMatrix, matrixTable, type SampleCounts } from '../bulk/count-matrix.js';
import { ranked, tallyOf } from '../bulk/tally.js';
import type { Run } from '../run.js';
import { tableOfRows } from '../tables.js';
import type { Settings } from './settings.js';
import { wildcardClusters } from './wildcard-clusters.js';

export interface Merged {
  matrix: CountMatrix;
  /** How many of its barcodes pass the filter. */
  filtered: number;
  histogram: [sizes: string, clusters: number][];
}

/** Compares the clusters of all samples, and writes the three tables. */
export async function mergeSamples(run: Run, given: SampleCounts[], settings: Settings): Promise<Merged> {
  const { mergeDistance, minCountForFilter, filterRule } = settings;
  const matrix = countMatrix(
    run,
    mergeDistance === undefined ? given : await combineClusters(run, given, mergeDistance, settings.method),
  );
  const barcodes = ranked(matrix);
  const filtered = barcodes.filter((id) =>
    matrix.columns[filterRule === 'each' ? 'every' : 'some'](({ counts }) => counts[id] >= minCountForFilter),
  );
  const histogram = sizeHistogram(matrix.counts, settings.histogramBinGrowthFactor);
  await run.writeTable('merged_clusters.csv', matrixTable(matrix, barcodes));
  await run.writeTable('merged_clusters_filtered.csv', matrixTable(matrix, filtered));
  await run.writeTable('merged_clusters_histogram.csv', tableOfRows(['size', 'clusters'], histogram));
  return { matrix, filtered: filtered.length, histogram };
}

/** Clusters the barcodes of all samples together, and gives each the name of its cluster. */
async function combineClusters(
  run: Run,
  samples: SampleCounts[],
  distance: number,
  method: Settings['method'],
): Promise<SampleCounts[]> {
  const pooled = tallyOf(
    run,
    'The merge',
    samples.map(({ tally }) => tally),
  );
  const names = await wildcardClusters(run, pooled, distance, method);
  return samples.map(({ name, tally: { counts } }, index) => ({
    name,
    tally: tallyOf(run, name, [{ sequences: takeText(names, pooled.ids[index]), counts }]),
  }));
}

/** A bin runs from one power up to the next. It is called `4 to 7`, since a spreadsheet reads `4-7` as a date. */
function sizeHistogram(sizes: Float64Array, factor: number): Merged['histogram'] {
  const sorted = sizes.filter((size) => size > 0).sort();
  const bins: Merged['histogram'] = [];
  for (let power = 0, at = 0; at < sorted.length; power++) {
    const [from, next] = [Math.ceil(factor ** power), Math.ceil(factor ** (power + 1))];
    const first = at;
    while (sorted[at] < next) at++;
    if (next > from) bins.push([`${from} to ${next - 1}`, at - first]);
  }
  return bins;
}
