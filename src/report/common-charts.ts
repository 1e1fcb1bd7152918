import type { CycleFigures } from '../reads/cycles.js';
import { MAIN_COLOUR, numberScale } from './axes.js';
import { bars, histogram } from './bar-charts.js';
import { type Chart, chart, type Heading } from './blocks.js';
import { formatNumber, formatShare } from './format.js';
import { heatmap } from './heatmap.js';
import { lines, type PointHeading, type Series, scatter } from './point-charts.js';

const BASE_COLOURS = { A: '#3ca951', C: '#4269d0', G: '#efb118', T: '#ff725c', N: '#9498a0' };
const MAX_COMPARED = 60;
const MAX_SCATTERS = 3;

/** How many reads are left after each stage. The first stage is all of them. */
export function readFunnel(stages: { name: string; value: number }[], unit = 'Reads'): Chart {
  const note = (value: number): string => `${formatNumber(value)} (${formatShare(value, stages[0].value)})`;
  return bars(
    { title: `${unit} left after each stage`, x: unit, wide: true },
    stages.map((stage) => ({ ...stage, note: note(stage.value) })),
  );
}

/** The bases and the qualities of each read, from the `cycles` in the summary of `extract`. */
export function cycleCharts(cycles: Record<string, CycleFigures>, caption?: string): Chart[] {
  return Object.entries(cycles).flatMap(([read, figures]) => {
    const letters = Object.keys(BASE_COLOURS) as (keyof typeof BASE_COLOURS)[];
    const x = figures.A.map((_, index) => index + 1);
    const totals = x.map((_, index) => letters.reduce((sum, letter) => sum + figures[letter][index], 0));
    const series = letters.map((name) => ({
      name,
      x,
      y: figures[name].map((count, at) => (100 * count) / totals[at]),
    }));
    const heading = { title: `${read}: bases by cycle`, caption, x: 'Cycle', y: '% of reads' };
    const plain = lines(heading, series);
    const color = { domain: letters, range: Object.values(BASE_COLOURS), legend: true };
    const bases = chart({ ...heading, wide: !figures.quality }, (Plot) => ({ ...plain.draw(Plot), color }));
    return figures.quality ? [bases, qualityChart(read, figures.quality)] : [bases];
  });
}

function qualityChart(read: string, quality: NonNullable<CycleFigures['quality']>): Chart {
  const x = quality.mean.map((_, index) => index + 1);
  const line = (name: string, values: number[]) => ({ x, y: values, stroke: () => name });
  return chart(
    { title: `${read}: quality by cycle`, caption: 'The band holds the middle half of the reads.' },
    (Plot) => ({
      height: 300,
      marginLeft: 48,
      marginBottom: 40,
      marginTop: 26,
      grid: true,
      x: numberScale({ label: 'Cycle' }, x),
      y: numberScale({ label: 'Phred score' }, [41, ...quality.upperQuartile, ...quality.mean], true),
      color: { domain: ['median', 'mean'], range: [MAIN_COLOUR, BASE_COLOURS.T], legend: true },
      marks: [
        Plot.areaY(x, {
          x,
          y1: quality.lowerQuartile,
          y2: quality.upperQuartile,
          fill: MAIN_COLOUR,
          fillOpacity: 0.18,
        }),
        Plot.line(x, line('median', quality.median)),
        Plot.line(x, line('mean', quality.mean)),
      ],
    }),
  );
}

export interface Abundances {
  name: string;
  group?: string;
  /** In any order. */
  counts: ArrayLike<number>;
  /** How many items have each count, where `counts` is a histogram's. */
  weights?: ArrayLike<number>;
}

/** Counts from the largest to the smallest, on logarithmic axes: also a knee or shoulder plot. */
export function rankAbundance(
  heading: Heading & { y: string; x?: string; wide?: boolean; rules?: PointHeading['rules'] },
  samples: Abundances[],
): Chart {
  const series = samples.map(({ name, group, counts, weights }): Series => {
    const tally = new Map<number, number>();
    for (let at = 0; at < counts.length; at++)
      tally.set(counts[at], (tally.get(counts[at]) ?? 0) + (weights?.[at] ?? 1));
    const [x, y]: number[][] = [[], []];
    let rank = 0;
    for (const [count, items] of [...tally].sort((a, b) => b[0] - a[0])) {
      if (count <= 0 || items <= 0) continue;
      for (const end of new Set([rank + 1, rank + items])) y[x.push(end) - 1] = count;
      rank += items;
    }
    return { name, group, x, y };
  });
  return lines(
    { ...heading, x: { label: heading.x ?? 'Rank', log: true }, y: { label: heading.y, log: true } },
    series,
  );
}

/** `members` has each cluster's number of distinct sequences; with `weights`, how many clusters have that number. */
export function clusterSizes(members: ArrayLike<number>, weights?: ArrayLike<number>): Chart {
  let largest = 0;
  for (let at = 0; at < members.length; at++) largest = Math.max(largest, members[at]);
  const x = { label: 'Distinct sequences in the cluster', log: largest > 60 };
  return histogram({ title: 'Cluster sizes', x, y: { label: 'Clusters', log: true } }, members, weights);
}

/**
 * How alike samples are: the correlation of every two, and the most alike pairs barcode by barcode. `counts` has an
 * entry for each barcode, in the same order in every sample.
 */
export function sampleAgainstSample(
  all: { name: string; counts: ArrayLike<number> }[],
  {
    unit = 'Reads',
    title = 'Sample against sample',
    item = 'barcode',
  }: { unit?: string; title?: string; item?: string } = {},
): Chart[] {
  const samples = all.slice(0, MAX_COMPARED);
  if (samples.length < 2) return [];
  const names = samples.map(({ name }) => name);
  const correlation = correlations(samples.map(({ counts }) => counts));
  const inSentence = unit.replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase());
  const more = all.length > samples.length ? ` The first ${samples.length} of ${all.length} samples.` : '';
  const caption = `Pearson correlation of log(1 + ${inSentence}) over all ${item}s.${more}`;
  const pairs = samples
    .flatMap((_, a) => samples.slice(a + 1).map((_, offset) => [a, a + 1 + offset]))
    .sort(([a, b], [c, d]) => (correlation[c][d] || 0) - (correlation[a][b] || 0));
  const wide = samples.length > 24;
  const scatters = pairs.slice(0, MAX_SCATTERS - Number(wide)).map(([a, b]) => {
    const [x, y] = [a, b].map((index) => Float64Array.from(samples[index].counts).map((count) => count + 1));
    const [xAxis, yAxis] = [a, b].map((index) => ({ label: `${names[index]}: ${inSentence} + 1`, log: true }));
    const caption = `A point for each ${item}. Correlation: ${(correlation[a][b] || 0).toFixed(2)}.`;
    return scatter({ title: `${names[a]} against ${names[b]}`, caption, x: xAxis, y: yAxis }, [{ name: '', x, y }]);
  });
  const grid = { rows: names, columns: names, value: (a: number, b: number) => correlation[a][b] };
  return [heatmap({ title, caption, colour: 'Correlation', wide }, grid), ...scatters];
}

/** Most counts are 0, so products are summed only over the samples that have the barcode. */
function correlations(columns: ArrayLike<number>[]): number[][] {
  const size = columns[0].length;
  const sums = new Float64Array(columns.length);
  const products = columns.map(() => new Float64Array(columns.length));
  const [present, values] = [new Int32Array(columns.length), new Float64Array(columns.length)];
  for (let row = 0; row < size; row++) {
    let found = 0;
    for (let a = 0; a < columns.length; a++) {
      if (!(columns[a][row] > 0)) continue;
      const value = Math.log1p(columns[a][row]);
      sums[a] += value;
      present[found] = a;
      values[found++] = value;
      for (let at = 0; at < found; at++) products[a][present[at]] += value * values[at];
    }
  }
  const spread = (a: number, b: number): number =>
    products[Math.max(a, b)][Math.min(a, b)] - (sums[a] * sums[b]) / size;
  return columns.map((_, a) => columns.map((_, b) => spread(a, b) / Math.sqrt(spread(a, a) * spread(b, b))));
}
