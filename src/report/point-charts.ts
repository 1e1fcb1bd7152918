import type { Markish, PlotOptions } from '@observablehq/plot';
import { type Axis, axisOf, numberScale, seriesScale } from './axes.js';
import { noted } from './bar-charts.js';
import { type Chart, chart, type Heading, type PlotLibrary } from './blocks.js';

/** Points are thinned to one per cell of a grid, which is made coarser until no more than this many are left. */
const MAX_POINTS = 3000;
const MAX_SERIES = 100;

export interface Series {
  name: string;
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** Series of one group share a colour. By default, each has its own. */
  group?: string;
}

export interface PointHeading extends Heading {
  x: string | Axis;
  y: string | Axis;
  wide?: boolean;
  /** Dashed lines at thresholds. */
  rules?: { x?: number; y?: number; label: string }[];
}

interface Point {
  x: number;
  y: number;
  series: number;
  group: string;
}

/** Any number of points. Those that would be drawn on top of each other are drawn once. */
export function scatter(heading: PointHeading, series: Series[]): Chart {
  const { points, options, rules, shown } = layOut(heading, series);
  return chart(shown, (Plot) => ({
    ...options,
    inset: 5,
    marks: [Plot.dot(points, { x: 'x', y: 'y', fill: 'group', r: 2.5, fillOpacity: 0.6 }), ...rules(Plot)],
  }));
}

/** A line for each series, up to 100, through any number of points. */
export function lines(heading: PointHeading, series: Series[]): Chart {
  const { points, options, rules, shown } = layOut(heading, series);
  const lone = points.filter((point, at) => ![points[at - 1]?.series, points[at + 1]?.series].includes(point.series));
  const title = (point: Point): string => series[point.series].name;
  return chart(shown, (Plot) => ({
    ...options,
    insetBottom: 3,
    marks: [
      Plot.line(points, { x: 'x', y: 'y', z: 'series', stroke: 'group', strokeOpacity: 0.85, title }),
      Plot.dot(lone, { x: 'x', y: 'y', fill: 'group', title }),
      ...rules(Plot),
    ],
  }));
}

function layOut(
  heading: PointHeading,
  all: Series[],
): { points: Point[]; options: PlotOptions; rules: (Plot: PlotLibrary) => Markish[]; shown: Heading } {
  const [x, y] = [axisOf(heading.x), axisOf(heading.y)];
  const series = all.slice(0, MAX_SERIES);
  let points = thin(series, x, y, 400);
  for (let cells = 280; points.length > MAX_POINTS && cells > 2; cells *= 0.7) points = thin(series, x, y, cells);
  const ruled = (key: 'x' | 'y', axis: Axis): { at: number; label: string }[] =>
    (heading.rules ?? []).flatMap(({ [key]: at, label }) =>
      at !== undefined && (at > 0 || !axis.log) ? { at, label } : [],
    );
  const [upright, level] = [ruled('x', x), ruled('y', y)];
  const options: PlotOptions = {
    height: 300,
    marginLeft: 48,
    marginBottom: 40,
    marginTop: 26,
    grid: true,
    x: numberScale(x, [...points.map((point) => point.x), ...upright.map(({ at }) => at)]),
    y: numberScale(y, [...points.map((point) => point.y), ...level.map(({ at }) => at)], true),
    color: seriesScale(series.map(({ name, group }) => group ?? name)),
  };
  const halo = { text: 'label', fill: 'currentColor', stroke: 'white' };
  const rules = (Plot: PlotLibrary): Markish[] => [
    Plot.ruleX(upright, { x: 'at', strokeDasharray: '4 3' }),
    Plot.ruleY(level, { y: 'at', strokeDasharray: '4 3' }),
    Plot.text(upright, { ...halo, x: 'at', frameAnchor: 'top', textAnchor: 'start', dx: 4 }),
    Plot.text(level, { ...halo, y: 'at', frameAnchor: 'right', dy: -8 }),
  ];
  const shown = noted(heading, all.length > MAX_SERIES && `The first ${MAX_SERIES} of ${all.length} series.`);
  return { points, options, rules, shown };
}

/** The first point of each series in each cell of a grid, and its last point. */
function thin(series: Series[], xAxis: Axis, yAxis: Axis, cells: number): Point[] {
  const cellOf = (key: 'x' | 'y', { log }: Axis): ((value: number) => number) => {
    const place = log ? Math.log : Number;
    let [low, high] = [Infinity, -Infinity];
    for (const { [key]: values } of series) {
      for (let at = 0; at < values.length; at++) {
        if (!Number.isFinite(values[at]) || (log && values[at] <= 0)) continue;
        low = Math.min(low, values[at]);
        high = Math.max(high, values[at]);
      }
    }
    const [start, span] = [place(low), place(high) - place(low) || 1];
    return (value) => Math.round((cells * (place(value) - start)) / span);
  };
  const [column, row] = [cellOf('x', xAxis), cellOf('y', yAxis)];
  return series.flatMap(({ name, group = name, x, y }, index) => {
    const points: Point[] = [];
    const taken = new Set<number>();
    for (let at = 0; at < x.length; at++) {
      const cell = 1024 * column(x[at]) + row(y[at]);
      if (!Number.isFinite(cell) || (taken.has(cell) && at + 1 < x.length)) continue;
      taken.add(cell);
      points.push({ x: x[at], y: y[at], series: index, group });
    }
    return points;
  });
}
