import { type Axis, axisOf, MAIN_COLOUR, marginFor, nameScale, numberScale, seriesScale } from './axes.js';
import { type Chart, chart, type Heading } from './blocks.js';
import { formatNumber } from './format.js';

const MAX_BARS = 100;
const MAX_PARTS = 20;
const MAX_BINS = 60;
const BAR_HEIGHT = 20;

export interface Bar {
  name: string;
  value: number;
  /** The text at the bar's end, in place of its value. */
  note?: string;
}

export function noted(heading: Heading, note: string | false): Heading {
  return note ? { ...heading, caption: [heading.caption, note].filter(Boolean).join(' ') } : heading;
}

/** Horizontal bars in the order given, up to 100. */
export function bars(heading: Heading & { x: string; wide?: boolean }, all: Bar[]): Chart {
  const shown = all.slice(0, MAX_BARS).map((bar, y) => ({ ...bar, y, note: bar.note ?? formatNumber(bar.value) }));
  const names = shown.map(({ name }) => name);
  const values = shown.map(({ value }) => value);
  return chart(noted(heading, all.length > MAX_BARS && `The first ${MAX_BARS} of ${all.length}.`), (Plot) => ({
    height: 44 + BAR_HEIGHT * Math.max(1, shown.length),
    marginTop: 4,
    marginBottom: 40,
    marginLeft: marginFor(names),
    marginRight: marginFor(shown.map(({ note }) => note)),
    x: { ...numberScale({ label: heading.x }, values, true), grid: true },
    y: nameScale(names),
    marks: [
      Plot.barX(shown, { x: 'value', y: 'y', fill: MAIN_COLOUR, title: (bar) => `${bar.name}: ${bar.note}` }),
      Plot.text(shown, { x: 'value', y: 'y', text: 'note', textAnchor: 'start', dx: 5 }),
    ],
  }));
}

/** A horizontal bar for each name, up to 100, in parts. Past the 19 largest parts, the rest are one. */
export function stackedBars(
  heading: Heading & { x: string; wide?: boolean },
  all: { name: string; part: string; value: number }[],
): Chart {
  const allNames = [...new Set(all.map(({ name }) => name))];
  const rows = new Map(allNames.slice(0, MAX_BARS).map((name, y) => [name, y]));
  const totals = new Map<string, number>();
  for (const { part, value } of all) totals.set(part, (totals.get(part) ?? 0) + value);
  const largest = [...totals].sort((a, b) => b[1] - a[1]).slice(0, totals.size > MAX_PARTS ? MAX_PARTS - 1 : MAX_PARTS);
  const parts = [...totals.keys()].filter((part) => largest.some(([name]) => name === part));
  const named = parts.length;
  if (named < totals.size) parts.push(`${totals.size - named} others`);
  const sums = [...rows].map(() => parts.map(() => 0));
  for (const { name, part, value } of all) {
    const [y, index] = [rows.get(name), parts.indexOf(part)];
    if (y !== undefined) sums[y][index < 0 ? named : index] += value;
  }
  const names = [...rows.keys()];
  const pieces = sums.flatMap((row, y) => row.flatMap((value, at) => (value > 0 ? { y, part: parts[at], value } : [])));
  const ends = sums.map((row) => row.reduce((sum, value) => sum + value, 0));
  const more = allNames.length > MAX_BARS && `The first ${MAX_BARS} of ${allNames.length}.`;
  return chart(noted(heading, more), (Plot) => ({
    height: 44 + BAR_HEIGHT * Math.max(1, names.length),
    marginTop: 4,
    marginBottom: 40,
    marginLeft: marginFor(names),
    x: { ...numberScale({ label: heading.x }, ends, true), grid: true },
    y: nameScale(names),
    color: seriesScale(parts),
    marks: [
      Plot.barX(pieces, {
        x: 'value',
        y: 'y',
        fill: 'part',
        title: ({ y, part, value }) => `${names[y]}, ${part}: ${formatNumber(value)}`,
      }),
    ],
  }));
}

/** The distribution of any number of values, each counted once or by its weight. */
export function histogram(
  heading: Heading & { x: string | Axis; y: string | Axis; wide?: boolean },
  values: ArrayLike<number>,
  weights?: ArrayLike<number>,
): Chart {
  const [x, y] = [axisOf(heading.x), axisOf(heading.y)];
  const isShown = (value: number): boolean => Number.isFinite(value) && (!x.log || value > 0);
  let [low, high, areWhole] = [Infinity, -Infinity, true];
  for (let at = 0; at < values.length; at++) {
    if (!isShown(values[at])) continue;
    low = Math.min(low, values[at]);
    high = Math.max(high, values[at]);
    areWhole &&= Number.isInteger(values[at]);
  }
  const edges = low <= high ? binEdges(low, high, areWhole, Boolean(x.log)) : [];
  const counts = edges.slice(1).map(() => 0);
  for (let at = 0; at < values.length; at++) {
    if (!isShown(values[at])) continue;
    let bin = 0;
    while (bin + 1 < counts.length && values[at] >= edges[bin + 1]) bin++;
    counts[bin] += weights ? weights[at] : 1;
  }
  // A bin of whole numbers is drawn around them.
  const shift = areWhole && !x.log ? 0.5 : 0;
  const bins = counts.flatMap((count, bin) => {
    const [from, to] = [edges[bin], edges[bin + 1] - Number(areWhole)].map(formatNumber);
    const title = `${from === to ? from : `${from} to ${to}`}: ${formatNumber(count)}`;
    return count > 0 ? { x1: edges[bin] - shift, x2: edges[bin + 1] - shift, count, title } : [];
  });
  const heights = bins.map(({ count }) => count);
  const floor = y.log ? 0.5 * Math.min(1, ...heights) : 0;
  const xScale = numberScale(x, shift && edges.length > 0 ? [low, high] : edges);
  const yScale = numberScale(y, [1, ...heights], true);
  return chart(heading, (Plot) => ({
    height: 280,
    marginLeft: 48,
    marginBottom: 40,
    x: shift && edges.length > 0 ? { ...xScale, domain: [low - shift, edges[edges.length - 1] - shift] } : xScale,
    y: { ...yScale, domain: [floor, [...(yScale.domain ?? [])][1]], grid: true },
    marks: [
      Plot.rect(bins, { x1: 'x1', x2: 'x2', y1: floor, y2: 'count', fill: MAIN_COLOUR, insetLeft: 1, title: 'title' }),
    ],
  }));
}

function binEdges(low: number, high: number, areWhole: boolean, log: boolean): number[] {
  if (log) {
    const count = Math.min(MAX_BINS, Math.floor(Math.log2(high / low)) + 1);
    const ratio = Math.max(2, (high / low) ** (1 / (MAX_BINS - 1)));
    return Array.from({ length: count + 1 }, (_, bin) => (areWhole ? Math.ceil : Number)(low * ratio ** bin));
  }
  const width = areWhole ? Math.ceil((high - low + 1) / MAX_BINS) : (high - low) / 40 || 1;
  const count = Math.max(1, areWhole ? Math.ceil((high - low + 1) / width) : Math.round((high - low) / width));
  return Array.from({ length: count + 1 }, (_, bin) => low + bin * width);
}
