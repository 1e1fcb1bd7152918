import { matrixTable, pooled, type SampleCounts } from '../bulk/count-matrix.js';
import { addCount, type Counts, ranked } from '../bulk/sequence-counts.js';
import type { Run } from '../run.js';
import { tableOfRows } from '../tables.js';
import type { Settings } from './settings.js';
import { wildcardClusters } from './wildcard-clusters.js';

export interface Merged {
  samples: SampleCounts[];
  barcodes: string[];
  filtered: string[];
  histogram: [sizes: string, clusters: number][];
}

/** Compares the clusters of all samples, and writes the three tables. */
export async function mergeSamples(run: Run, given: SampleCounts[], settings: Settings): Promise<Merged> {
  const { clusterEditDistanceThreshold: distance, minCountForFilter, filterRule } = settings;
  const names = new Map<string, string>();
  if (distance >= 0) {
    const members = wildcardClusters(run, pooled(given), distance, settings.method);
    for await (const { sequence, consensus } of members) names.set(sequence, consensus);
  }
  const samples = given.map(({ name, counts }) => {
    const combined: Counts = new Map();
    for (const [barcode, count] of counts) addCount(combined, names.get(barcode) ?? barcode, count);
    return { name, counts: combined };
  });
  const totals = pooled(samples);
  const barcodes = ranked(totals).map(([barcode]) => barcode);
  const filtered = barcodes.filter((barcode) =>
    samples[filterRule === 'each' ? 'every' : 'some'](({ counts }) => (counts.get(barcode) ?? 0) >= minCountForFilter),
  );
  const histogram = sizeHistogram(totals.values(), settings.histogramBinGrowthFactor);
  await run.writeTable('merged_clusters.csv', matrixTable(samples, barcodes));
  await run.writeTable('merged_clusters_filtered.csv', matrixTable(samples, filtered));
  await run.writeTable('merged_clusters_histogram.csv', tableOfRows(['size', 'clusters'], histogram));
  return { samples, barcodes, filtered, histogram };
}

/** A bin runs from one power up to the next. It is called `4 to 7`, since a spreadsheet reads `4-7` as a date. */
function sizeHistogram(sizes: Iterable<number>, factor: number): Merged['histogram'] {
  const sorted = Float64Array.from(sizes)
    .filter((size) => size > 0)
    .sort();
  const bins: Merged['histogram'] = [];
  for (let power = 0, at = 0; at < sorted.length; power++) {
    const [from, next] = [Math.ceil(factor ** power), Math.ceil(factor ** (power + 1))];
    const first = at;
    while (sorted[at] < next) at++;
    if (next > from) bins.push([`${from} to ${next - 1}`, at - first]);
  }
  return bins;
}
