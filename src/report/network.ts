import type { ScaleOptions } from '@observablehq/plot';
import { noted } from './bar-charts.js';
import { type Chart, chart, type Heading } from './blocks.js';
import { formatNumber, shorten } from './format.js';
import { type Hub, layOutTree, type PlacedHub } from './network-layout.js';

export type { Hub };

const [WIDTH, MAX_HEIGHT, MARGIN] = [540, 440, 28];
const MAX_PIXELS_PER_UNIT = 13;
const [LABEL_LENGTH, LETTER_PIXELS, LINE_PIXELS] = [12, 6.5, 10];
const COLOURS = [
  ...['#4269d0', '#efb118', '#ff725c', '#6cc5b0', '#3ca951', '#ff8ab7', '#a463f2', '#97bbf5', '#9c6b4e', '#1c2330'],
  ...['#b3213a', '#c5d92e', '#0f6b6b', '#5b2a86', '#f7d8a8', '#1fc8e3', '#7a7a12', '#d926b8', '#c9f0c2', '#e06a00'],
];
const GREY = '#c3c7cf';
const OTHER = '(other or none)';
/** Past this many, a column's further values are not counted. */
const MAX_VALUES = 10_000;

export interface LeafColours {
  scale: ScaleOptions;
  /** A leaf's value as the scale takes it. */
  of(value: string | undefined): string | number | undefined;
}

/**
 * One scale for several networks, from all the values that their leaves could have. Measurements get a ramp. Of names,
 * and of a few whole numbers, the commonest get a colour each.
 */
export function leafColours(label: string, size: number, valueAt: (index: number) => string | undefined): LeafColours {
  const counts = new Map<string, number>();
  let [low, high, hasGaps, areWhole] = [Infinity, -Infinity, false, true];
  for (let index = 0; index < size; index++) {
    const value = valueAt(index);
    hasGaps ||= value === undefined;
    if (value === undefined) continue;
    if (counts.size < MAX_VALUES || counts.has(value)) counts.set(value, (counts.get(value) ?? 0) + 1);
    low = Math.min(low, Number(value));
    high = Math.max(high, Number(value));
    areWhole &&= Number.isInteger(Number(value));
  }
  const isNumeric = Number.isFinite(low) && Number.isFinite(high);
  if (isNumeric && counts.size > (areWhole ? 2 : 0.5) * COLOURS.length) {
    const scale = {
      label,
      type: 'linear',
      scheme: 'viridis',
      domain: [low, high],
      unknown: GREY,
      legend: true,
    } as const;
    return { scale, of: (value) => (value === undefined ? undefined : Number(value)) };
  }
  const named = [...counts]
    .sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1))
    .slice(0, COLOURS.length)
    .map(([value]) => value)
    .sort((a, b) => (isNumeric ? Number(a) - Number(b) : a < b ? -1 : 1));
  const domain = hasGaps || named.length < counts.size ? [...named, OTHER] : named;
  return {
    scale: { label, type: 'categorical', domain, range: [...COLOURS.slice(0, named.length), GREY], legend: true },
    of: (value) => (value !== undefined && named.includes(value) ? value : OTHER),
  };
}

/** A tree of up to 40 hubs, the largest, and about 500 of their leaves. `hubs` and `leaves` say what those are. */
export function network(heading: Heading & { hubs: string; leaves: string }, root: Hub, colours: LeafColours): Chart {
  const { placed, hasMoreHubs } = layOutTree(root);
  const dots = placed.flatMap(({ hub, leaves }) => leaves.map(({ index, x, y }) => ({ x, y, ...hub.leaf(index) })));
  const all = placed.reduce((sum, { hub }) => sum + hub.size, 0);
  const [[left, right], [bottom, top]] = (['x', 'y'] as const).map((axis) => [
    Math.min(...placed.map((one) => one[axis] - one.radius)),
    Math.max(...placed.map((one) => one[axis] + one.radius)),
  ]);
  const pixels = Math.min(
    MAX_PIXELS_PER_UNIT,
    (WIDTH - 2 * MARGIN) / (right - left),
    (MAX_HEIGHT - MARGIN) / (top - bottom),
  );
  const height = Math.ceil(pixels * (top - bottom)) + MARGIN;
  const around = (middle: number, span: number): number[] => [middle - span / pixels / 2, middle + span / pixels / 2];
  const links = placed.flatMap(({ parent, x, y }) => (parent ? { x1: parent.x, y1: parent.y, x2: x, y2: y } : []));
  const notes = [
    hasMoreHubs && `The ${placed.length} largest ${heading.hubs}.`,
    dots.length < all && `${formatNumber(dots.length)} of ${formatNumber(all)} ${heading.leaves}, evenly chosen.`,
  ];
  return chart(noted(heading, notes.filter(Boolean).join(' ')), (Plot) => ({
    height,
    margin: 0,
    x: { axis: null, domain: around((left + right) / 2, WIDTH) },
    y: { axis: null, domain: around((bottom + top) / 2, height) },
    r: { type: 'identity' },
    color: colours.scale,
    marks: [
      Plot.link(links, { x1: 'x1', y1: 'y1', x2: 'x2', y2: 'y2', stroke: '#9498a0' }),
      Plot.dot(placed, {
        x: 'x',
        y: 'y',
        r: ({ radius }) => pixels * radius,
        fill: '#f3f5f9',
        stroke: '#9498a0',
        strokeWidth: 1,
        title: ({ hub }) => `${shorten(hub.name, 80)}: ${formatNumber(hub.size)} ${heading.leaves}`,
      }),
      Plot.dot(dots, {
        x: 'x',
        y: 'y',
        r: Math.max(1, 0.45 * pixels),
        // Without the scale's name, Plot would take values such as "red" for colours.
        fill: { value: ({ value }) => colours.of(value), scale: 'color' },
        title: ({ name, value }) => `${shorten(name, 80)}${value === undefined ? '' : `: ${shorten(value)}`}`,
      }),
      Plot.text(withRoomForLabel(placed, pixels), {
        x: 'x',
        y: ({ y, radius }) => y + radius,
        text: ({ hub }) => shorten(hub.name, LABEL_LENGTH),
        dy: -6,
        fontSize: 10,
        fill: '#1c2330',
        stroke: 'white',
      }),
    ],
  }));
}

/** The hubs whose labels cover no earlier one. The others keep their tooltips. */
function withRoomForLabel(placed: PlacedHub[], pixels: number): PlacedHub[] {
  const halfWidth = ({ hub }: PlacedHub): number => (LETTER_PIXELS * Math.min(LABEL_LENGTH, hub.name.length)) / 2;
  const overlap = (a: PlacedHub, b: PlacedHub): boolean =>
    pixels * Math.abs(a.x - b.x) < halfWidth(a) + halfWidth(b) &&
    pixels * Math.abs(a.y + a.radius - b.y - b.radius) < LINE_PIXELS;
  const labelled: PlacedHub[] = [];
  for (const one of placed) if (!labelled.some((other) => overlap(one, other))) labelled.push(one);
  return labelled;
}
