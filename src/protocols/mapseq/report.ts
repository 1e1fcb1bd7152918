import { bars, stackedBars } from '../../report/bar-charts.js';
import { type Block, type Chart, facts, table as tableBlock } from '../../report/blocks.js';
import {
  clusterSizes,
  cycleCharts,
  rankAbundance,
  readFunnel,
  sampleAgainstSample,
} from '../../report/common-charts.js';
import { formatNumber, formatShare } from '../../report/format.js';
import { heatmap } from '../../report/heatmap.js';
import { range, take } from '../../sequences/arrays.js';
import { total } from '../bulk/sequence-counts.js';
import type { Run } from '../run.js';
import { tableOfRows } from '../tables.js';
import { CYCLE_PAIRS } from './count-sequences.js';
import { type BrainMatrices, denseColumns, heightOf } from './matrices.js';
import type { Funnel, Outcome } from './outcome.js';
import { REAL, SPIKE, TYPES } from './read-table.js';
import type { Sample } from './samples.js';

/** Larger matrices are plotted from their first lines, which the alphabet makes an unbiased sample. */
const MAX_PLOTTED_LINES = 50_000;
const MAX_PLOTTED_BRAINS = 24;
const KINDS = ['target', 'injection'] as const;

const nameOf = ({ label, region }: Sample): string => `${label} ${region}`.trim();

/** Adds the report's sections, and writes its table of samples as sample_counts.tsv. */
export async function addReport(run: Run, outcome: Outcome, funnel: Funnel): Promise<void> {
  const { settings, samples, labels, counted, collapsed, matrices } = outcome;
  const totals = totalsBySample(outcome);
  run.report(
    'Reads',
    facts({
      'Read pairs': counted.pairs,
      Kept: formatShare(funnel[funnel.length - 1].value, counted.pairs),
      Samples: samples.length,
      'Brains with matrices': matrices.length,
      'Barcodes in them': matrices.reduce((sum, { rbcm }) => sum + heightOf(rbcm), 0),
    }),
    readFunnel(funnel, 'Read pairs'),
    cycleCharts(
      counted.cycles,
      counted.pairs > CYCLE_PAIRS ? 'Cycles are tallied on a sample of the pairs.' : undefined,
    ),
  );

  const columns = [
    'label',
    'brain',
    'region',
    'site',
    'ourtube',
    'ssi',
    'reads',
    'real_barcodes',
    'real_umis',
    'spike_umis',
  ];
  const rows = samples.map(({ label, brain, region, site, ourtube, ssi }, at) => {
    const { reads, umis } = totals[at];
    const real = umis[REAL];
    return [label, brain, region, site, ourtube, ssi, total(reads), real.length, total(real), total(umis[SPIKE])];
  });
  await run.writeTable('sample_counts.tsv', tableOfRows(columns, rows));
  const readsByType = samples.flatMap((sample, at) =>
    TYPES.flatMap((part, type) =>
      part !== 'lone' || settings.includeLone ? { name: nameOf(sample), part, value: totals[at].reads[type] } : [],
    ),
  );
  run.report(
    'Samples',
    stackedBars({ title: 'Reads in the barcode table', x: 'Read pairs' }, readsByType),
    bars(
      { title: 'Spike-in molecules', x: 'UMIs', caption: 'These set the weights of the normalised matrices.' },
      samples.map((sample, at) => ({ name: nameOf(sample), value: Number(rows[at].at(-1)) })),
    ),
    tableBlock({ title: 'Counts by sample', folded: true }, columns, rows),
    tableBlock(
      { title: 'The commonest indexes that are not on the sheet', folded: true },
      ['Index', 'Label in the SSI table', 'Read pairs'],
      collapsed.strayIndexes.map(([index, reads]) => [index, labels.get(index) ?? '', reads]),
    ),
  );

  const byKind = (draw: (kind: (typeof KINDS)[number], places: number[]) => Chart): Chart[] =>
    KINDS.flatMap((kind) => {
      const places = [...samples.keys()].filter(
        (at) => samples[at].kind === kind && collapsed.shoulders[at].counts.length > 0,
      );
      // Plain sites come first, and so get the same colour in every plot.
      places.sort((a, b) => samples[a].site.length - samples[b].site.length);
      return places.length > 0 ? draw(kind, places) : [];
    });
  const series = (at: number) => ({ name: nameOf(samples[at]), group: samples[at].site });
  const rule = (y: number) => [{ y, label: `minimum ${y}` }];
  run.report(
    'Thresholds',
    byKind((kind, places) =>
      rankAbundance(
        {
          title: `Shoulder plot of ${kind} sites`,
          caption: 'A line for each sample. Molecules form the shoulder, and errors the tail to its right.',
          x: 'Sequence rank',
          y: 'Reads',
          rules: rule(kind === 'target' ? settings.targetMinReads : settings.injMinReads),
        },
        places.map((at) => ({ ...series(at), ...collapsed.shoulders[at] })),
      ),
    ),
    byKind((kind, places) =>
      rankAbundance(
        {
          title: `Rank-abundance of real barcodes in ${kind} sites`,
          x: 'Barcode rank',
          y: 'UMIs',
          rules: rule(kind === 'target' ? settings.targetMinUmi : settings.injMinUmi),
        },
        places.map((at) => ({ ...series(at), counts: totals[at].umis[REAL] })),
      ),
    ),
    clusterSizes(
      collapsed.componentSizes.map(([members]) => members),
      collapsed.componentSizes.map(([, components]) => components),
    ),
  );
  for (const brain of matrices.slice(0, MAX_PLOTTED_BRAINS))
    run.report(`Brain ${brain.brain}`, brainBlocks(outcome, brain));
  if (matrices.length > MAX_PLOTTED_BRAINS) run.warn(`The report shows the first ${MAX_PLOTTED_BRAINS} brains.`);
}

/** By sample and type: the reads, and the UMIs of each barcode. */
function totalsBySample({ samples, table }: Outcome): { reads: number[]; umis: number[][] }[] {
  const totals = samples.map(() => ({ reads: TYPES.map(() => 0), umis: TYPES.map((): number[] => []) }));
  for (let row = 0; row < table.size; row++) {
    totals[table.sample[row]].reads[table.type[row]] += table.reads[row];
    totals[table.sample[row]].umis[table.type[row]].push(table.umis[row]);
  }
  return totals;
}

function brainBlocks({ samples, table }: Outcome, { nbcm, rbcm, sbcm, threshold }: BrainMatrices): Block[] {
  const height = Math.min(heightOf(nbcm), MAX_PLOTTED_LINES);
  const names = nbcm.columns.map((sample) => nameOf(samples[sample]));
  const dense = denseColumns(table, nbcm, 0, height);
  const targets = [...names.keys()].filter((column) => samples[nbcm.columns[column]].kind === 'target');
  const strongest = range(height).map((line) =>
    targets.reduce((best, column) => (dense[column][line] > dense[best][line] ? column : best), targets[0] ?? 0),
  );
  const order = range(height).sort(
    (a, b) => strongest[a] - strongest[b] || dense[strongest[b]][b] - dense[strongest[a]][a],
  );
  const sorted = dense.map((column) => take(column, order));
  const raw = denseColumns(table, { ...nbcm, weights: undefined }, 0, height);
  const sampled = height < heightOf(nbcm) ? [`The plots show the first ${formatNumber(height)} barcodes.`] : [];
  return [
    facts({
      'Real barcodes': heightOf(rbcm),
      'Spike-in barcodes': heightOf(sbcm),
      Samples: rbcm.columns.length,
      'UMIs needed in a target': threshold,
    }),
    ...sampled,
    heatmap(
      {
        title: 'Projections',
        caption: 'A row for each barcode, sorted by its strongest target.',
        colour: { label: 'Normalised UMIs', log: true },
        wide: true,
      },
      { rows: height, columns: names, value: (row, column) => sorted[column][row] },
    ),
    ...sampleAgainstSample(
      names.map((name, column) => ({ name, counts: raw[column] })),
      { unit: 'UMIs' },
    ),
  ];
}
