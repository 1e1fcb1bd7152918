import { rowCountOf, textAt } from '../../formats/columns/text-column.js';
import { stackedBars } from '../../report/bar-charts.js';
import { type Block, facts, table } from '../../report/blocks.js';
import { rankAbundance } from '../../report/common-charts.js';
import { indicesWhere, invert, range } from '../../sequences/arrays.js';
import { GroupKeys } from '../../sequences/group-keys.js';
import type { Run } from '../run.js';
import type { Clones } from './clones/clones.js';
import { cloneSize, type Generation } from './lineage.js';
import type { Attribute } from './metadata.js';
import { pickText } from './text-index.js';

const MOST_BARS = 60;
const STACKED_CLONES = 18;
/** Nine hues, each dark and then light, which leaves the greys for the rest. */
const CLONE_COLOURS = [
  ...['#4269d0', '#efb118', '#ff725c', '#6cc5b0', '#3ca951', '#ff8ab7', '#a463f2', '#1f8fb3', '#9c6b4e'],
  ...['#a0b4e8', '#f7d88b', '#ffb8ad', '#b5e2d7', '#9dd4a8', '#ffc4db', '#d1b1f8', '#8fc7d9', '#cdb5a6'],
];
const REST = { 'Smaller clones': '#9498a0', 'No clone': '#e2e5ea' };

/** The report's first section, and the figures of the summary. */
export function reportClones(
  run: Run,
  clones: Clones,
  lineage: Generation[],
  bars: Attribute,
  network: { links: number; nodes: number },
): void {
  const { samples, sampleOf } = clones.cells;
  const sizes = lineage.map((one) => range(one.parents.length).map((clone) => cloneSize(one, clone)));
  const figures = {
    samples: samples.length,
    cells: sampleOf.length,
    cellsInClones: indicesWhere(sampleOf.length, (cell) => lineage.some(({ cloneOf }) => cloneOf[cell] >= 0)).length,
    clones: sizes.reduce((sum, { length }) => sum + length, 0),
  };
  Object.assign(run.summary, figures, network);
  const rows = lineage.map(({ library, members, parents }, at) => [
    library,
    parents.length,
    members.items.length,
    sizes[at].reduce((most, size) => Math.max(most, size), 0),
    parents.filter((parent) => parent >= 0).length,
  ]);
  const blocks: Block[] = [
    facts({
      Samples: figures.samples,
      Cells: figures.cells,
      'Cells in clones': figures.cellsInClones,
      Clones: figures.clones,
    }),
    table(
      { title: 'Libraries' },
      ['library', 'clones', 'cells in clones', 'largest clone', 'clones with a parent'],
      rows,
    ),
  ];
  if (figures.clones > 0) {
    const groups = groupCells(bars);
    const series = lineage.map(({ library }, at) => ({ name: library, counts: sizes[at] }));
    blocks.push(
      ...lineage.flatMap((one, at) => (sizes[at].length > 0 ? stackedSizes(groups, one, sizes[at]) : [])),
      rankAbundance({ title: 'Clone sizes by rank', y: 'Cells', wide: true }, series),
    );
  }
  run.sections.unshift({ title: 'Clones', blocks });
}

interface Groups {
  names: string[];
  groupOf: Int32Array;
}

/** Cells by their values, with `day6` before `day15`. Those past the most bars are one group. */
function groupCells({ values, rows }: Attribute): Groups {
  const keys = new GroupKeys();
  const numbers = keys.number([pickText(values, rows)], rows.length);
  const places = keys.sort();
  const text = keys.spell(0, range(Math.min(keys.size, MOST_BARS)));
  const names = Array.from({ length: rowCountOf(text) }, (_, at) => textAt(text, at) || '(none)');
  const { compare } = new Intl.Collator('en', { numeric: true });
  const order = range(names.length).sort((a, b) => compare(names[a], names[b]) || a - b);
  const bars = invert(order);
  return {
    names: [...Array.from(order, (at) => names[at]), ...(keys.size > MOST_BARS ? ['(others)'] : [])],
    groupOf: new Int32Array(numbers).map((number) => bars[places[number]] ?? MOST_BARS),
  };
}

function stackedSizes({ names, groupOf }: Groups, { library, labels, cloneOf }: Generation, sizes: Uint32Array): Block {
  const largest = range(sizes.length)
    .sort((a, b) => sizes[b] - sizes[a] || a - b)
    .subarray(0, STACKED_CLONES);
  const domain = [...Array.from(largest, (clone) => `Clone ${textAt(labels, clone)}`), ...Object.keys(REST)];
  const partOf = new Uint8Array(sizes.length).fill(largest.length);
  for (const [part, clone] of largest.entries()) partOf[clone] = part;
  const counts = names.map(() => domain.map(() => 0));
  for (let cell = 0; cell < cloneOf.length; cell++) {
    counts[groupOf[cell]][cloneOf[cell] < 0 ? largest.length + 1 : partOf[cloneOf[cell]]]++;
  }
  const parts = counts.flatMap((row, group) => {
    const cells = Math.max(
      1,
      row.reduce((sum, count) => sum + count, 0),
    );
    return row.map((count, part) => ({ name: names[group], part: domain[part], value: (100 * count) / cells }));
  });
  const plain = stackedBars({ title: `Clone sizes in ${library}`, x: '% of cells', wide: true }, parts);
  const color = { domain, range: [...CLONE_COLOURS.slice(0, largest.length), ...Object.values(REST)], legend: true };
  return { ...plain, draw: (Plot) => ({ ...plain.draw(Plot), color }) };
}
