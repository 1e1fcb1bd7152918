import type { CycleFigures } from '../../reads/cycles.js';
import type { Block } from '../../report/blocks.js';
import { clusterSizes, cycleCharts, rankAbundance, sampleAgainstSample } from '../../report/common-charts.js';
import { heatmap } from '../../report/heatmap.js';
import { lines } from '../../report/point-charts.js';
import type { CountMatrix } from './count-matrix.js';
import { total } from './sequence-counts.js';

const LETTERS = ['A', 'C', 'G', 'T', 'N'] as const;

/** How many reads reach each cycle. */
export function readsByCycle(cycles: CycleFigures): number[] {
  return cycles.A.map((_, cycle) => total(LETTERS.map((letter) => cycles[letter][cycle])));
}

/** Bases and qualities by cycle: in full for one sample, and side by side for several. */
export function qualityCharts(label: string, all: { name: string; cycles?: CycleFigures }[]): Block[] {
  const samples = all.flatMap(({ name, cycles }) => (cycles ? { name, cycles, reads: readsByCycle(cycles) } : []));
  if (samples.length < 2) return samples.flatMap(({ cycles }) => cycleCharts({ [label]: cycles }));
  const x = Array.from({ length: Math.max(...samples.map(({ reads }) => reads.length)) }, (_, cycle) => cycle + 1);
  const [A, C, G, T, N] = LETTERS.map((letter) =>
    x.map((_, cycle) => total(samples.map(({ cycles }) => cycles[letter][cycle] ?? 0))),
  );
  const qualities = samples.flatMap(({ name, cycles: { quality } }) =>
    quality ? { name, x: x.slice(0, quality.mean.length), y: quality.mean } : [],
  );
  const commonest = (row: number, cycle: number): number =>
    (100 * Math.max(...LETTERS.map((letter) => samples[row].cycles[letter][cycle]))) / samples[row].reads[cycle];
  return [
    ...cycleCharts({ [label]: { A, C, G, T, N } }, 'All samples together.'),
    lines({ title: `${label}: mean quality by cycle`, x: 'Cycle', y: 'Phred score' }, qualities),
    heatmap(
      { title: `${label}: constant and random cycles`, colour: '% of reads with the commonest base' },
      { rows: samples.map(({ name }) => name), columns: x.map(String), value: commonest },
    ),
  ];
}

/** Rank-abundance, and sample against sample. */
export function abundanceCharts({ columns }: CountMatrix, unit: string): Block[] {
  return [rankAbundance({ title: 'Barcodes by rank', y: unit }, columns), ...sampleAgainstSample(columns, { unit })];
}

/** How many clusters have each number of distinct sequences. */
export type Sizes = Map<number, number>;

export function addSizes(sizes: Sizes, members: Iterable<number>): Sizes {
  for (const size of members) sizes.set(size, (sizes.get(size) ?? 0) + 1);
  return sizes;
}

export function sizeChart(samples: Sizes[]): Block {
  const entries = samples.flatMap((sizes) => [...sizes]);
  return clusterSizes(
    entries.map(([size]) => size),
    entries.map(([, clusters]) => clusters),
  );
}
