import { histogram, stackedBars } from '../../report/bar-charts.js';
import { type Block, table } from '../../report/blocks.js';
import { abundanceCharts, qualityCharts, sizeChart } from '../bulk/charts.js';
import { countMatrix } from '../bulk/count-matrix.js';
import { FILTER_REASONS, fateCharts, keptReads } from '../bulk/read-fates.js';
import { total } from '../bulk/sequence-counts.js';
import type { Run } from '../run.js';
import type { SampleOutcome } from './run-sample.js';
import type { Settings } from './settings.js';
import { ORIGINS } from './step-tables.js';
import { type BarcodeFigures, MAPPINGS } from './tabulate.js';

export function addReport(run: Run, samples: SampleOutcome[], { until, mapScore }: Settings): void {
  const isTabulated = until === 'tabulate';
  const found = ({ tally }: SampleOutcome): number => tally.counts.filter((count) => count > 0).length;
  const item = isTabulated ? 'Barcodes' : until === 'count' ? 'Sequences' : 'Clusters';
  run.report(
    'Reads',
    fateCharts(samples, { 'Pass the filters': FILTER_REASONS }, isTabulated ? 'Count for a barcode' : 'Counted'),
    table(
      { title: 'Samples' },
      ['Sample', 'Reads', 'Counted', `${item} found`],
      samples.map((sample) => [sample.name, Math.round(sample.reads), Math.round(keptReads(sample)), found(sample)]),
    ),
    qualityCharts('Reads', samples),
  );
  const sizes = samples.map((sample) => sample.sizes);
  run.report(
    item,
    abundanceCharts(countMatrix(run, samples), 'Reads'),
    sizes.some(({ size }) => size > 0) ? sizeChart(sizes) : [],
  );
  if (!isTabulated) return;

  const breakdown = (title: string, columns: readonly (keyof BarcodeFigures)[]): Block =>
    stackedBars(
      { title, x: 'Reads' },
      samples.flatMap(({ name, tallies = [] }) =>
        columns.map((key) => ({ name, part: key.split('_')[1], value: total(tallies.map((tally) => tally[key])) })),
      ),
    );
  const aligned = samples.flatMap(({ alignments }) => [...alignments]);
  const scores = histogram(
    { title: 'Alignments to barcodes', caption: `Scores from ${mapScore} count.`, x: 'Score', y: 'Reads' },
    aligned.map(([score]) => score),
    aligned.map(([, reads]) => reads),
  );
  run.report(
    'Where the counts came from',
    breakdown('How reads joined their clusters', ORIGINS),
    breakdown('How clusters were mapped', MAPPINGS),
    aligned.length > 0 ? scores : [],
  );
}
