import { type Axis, axisOf, marginFor, nameScale } from './axes.js';
import { noted } from './bar-charts.js';
import { type Chart, chart, type Heading } from './blocks.js';
import { formatNumber } from './format.js';

const MAX_CELLS = 8000;
const MAX_COLUMNS = 200;
const MAX_NAMED_ROWS = 60;
/** Up to here, a cell has room for its value. */
const MAX_LABELLED_COLUMNS = 10;

export interface Grid {
  /** The rows' names, or only their number. */
  rows: string[] | number;
  columns: string[];
  /** Cells that are 0 or NaN stay blank. */
  value(row: number, column: number): number;
}

/** A matrix of any height. Where it has too many rows, they are sampled evenly, so sort them first. */
export function heatmap(heading: Heading & { colour: string | Axis; wide?: boolean }, grid: Grid): Chart {
  const colour = axisOf(heading.colour);
  const columns = grid.columns.slice(0, MAX_COLUMNS);
  const rowNames = typeof grid.rows === 'number' ? undefined : grid.rows;
  const height = rowNames?.length ?? Number(grid.rows);
  const count = Math.min(height, 400, Math.floor(MAX_CELLS / Math.max(1, columns.length)));
  const rows = Array.from({ length: count }, (_, y) => Math.floor((y * height) / count));
  const names = rows.map((row) => rowNames?.[row] ?? '');
  const cells = rows.flatMap((row, y) =>
    columns.flatMap((_, x) => {
      const value = grid.value(row, x);
      return Number.isFinite(value) && (colour.log ? value > 0 : value !== 0) ? { x, y, value } : [];
    }),
  );
  const values = cells.map(({ value }) => value);
  const low = colour.log ? Math.min(...values, Math.max(...values, 1) / 10) : Math.min(0, ...values);
  const high = Math.max(...values, low < 0 ? -low : -Infinity);
  const notes = [
    count < height && `${formatNumber(count)} of ${formatNumber(height)} rows, evenly spaced.`,
    columns.length < grid.columns.length && `The first ${columns.length} of ${grid.columns.length} columns.`,
  ];
  const marginBottom = 0.8 * marginFor(columns) + 8;
  const rowHeight = rowNames && count <= MAX_NAMED_ROWS ? Math.min(28, Math.max(13, 360 / count)) : 0;
  const isLabelled = !colour.log && rowHeight >= 20 && columns.length <= MAX_LABELLED_COLUMNS;
  return chart(noted(heading, notes.filter(Boolean).join(' ')), (Plot) => ({
    height: 4 + marginBottom + (rowHeight ? rowHeight * count : Math.min(440, 40 + 12 * count)),
    marginTop: 4,
    marginBottom,
    marginLeft: Math.max(rowNames ? marginFor(names) : 0, 0.6 * marginFor(columns.slice(0, 1))),
    x: { ...nameScale(columns, heading.wide ? 70 : 32), tickRotate: -55, padding: 0, round: false },
    y: { ...nameScale(names, rowHeight ? count : 30), padding: 0, round: false, ...(!rowNames && { axis: null }) },
    color: {
      type: colour.log ? 'log' : 'linear',
      domain: values.length > 0 ? [low < 0 ? -high : low, high] : [1, 10],
      ...(low < 0 ? { scheme: 'rdbu' } : { scheme: 'ylgnbu', range: [0.12, 1] }),
      label: colour.label,
      legend: values.length > 0,
    },
    marks: [
      Plot.cell(cells, {
        x: 'x',
        y: 'y',
        fill: 'value',
        shapeRendering: 'crispEdges',
        ...(rowHeight && { title: ({ x, y, value }) => `${names[y]}, ${columns[x]}: ${formatNumber(value)}` }),
      }),
      Plot.text(isLabelled ? cells : [], {
        x: 'x',
        y: 'y',
        text: ({ value }) => formatNumber(Number(value.toFixed(2))),
        fill: { value: ({ value }) => (Math.abs(value) > high / 2 ? 'white' : 'black'), scale: null },
      }),
      Plot.frame({ stroke: '#c9ced8' }),
    ],
  }));
}
