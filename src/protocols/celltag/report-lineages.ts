import { HamtileError } from '../../errors.js';
import { textAt } from '../../formats/columns/text-column.js';
import { formatNumber } from '../../report/format.js';
import { type Hub, leafColours, network } from '../../report/network.js';
import { range } from '../../sequences/arrays.js';
import type { Run } from '../run.js';
import type { Clones } from './clones/clones.js';
import { cloneNode, cloneSize, type Generation } from './lineage.js';
import type { Attribute } from './metadata.js';
import { isMissing } from './text-index.js';

const DRAWN_BY_DEFAULT = 12;
const MOST_DRAWN = 48;

/** A clone, by the place of its generation and its number there. */
type CloneRef = [generation: number, clone: number];

/** Draws each chosen clone with its cells and the clones that descend from it. */
export function reportLineages(
  run: Run,
  { names }: Clones,
  lineage: Generation[],
  colour: Attribute | undefined,
  asked?: string[],
): void {
  // Without descendants or colours, a network shows no more than a clone's size.
  if (lineage.length < 2 && !colour && !asked?.length) return;
  const roots = asked?.length ? asked.map((name) => findClone(lineage, name)) : largestRoots(lineage);
  if (roots.length === 0) return;
  const textOf = (cell: number): string | undefined => {
    const row = colour?.rows[cell] ?? -1;
    return colour && row >= 0 && !isMissing(colour.values, row) ? textAt(colour.values, row) : undefined;
  };
  const colours = colour
    ? leafColours(colour.name, colour.rows.length, textOf)
    : leafColours('library', lineage.length, (at) => lineage[at].library);
  const hubOf = ([at, clone]: CloneRef): Hub => {
    const { members, library, labels } = lineage[at];
    return {
      name: `${library}_${textAt(labels, clone)}`,
      size: cloneSize(lineage[at], clone),
      leaf(index) {
        const cell = members.items[members.starts[clone] + index];
        return { name: textAt(names, cell), value: colour ? textOf(cell) : library };
      },
      children: () => childrenOf(lineage, [at, clone]).map(hubOf),
    };
  };
  const charts = roots.slice(0, MOST_DRAWN).map((root) => {
    const hub = hubOf(root);
    const title = `${cloneNode(lineage[root[0]], root[1])}: ${formatNumber(hub.size)} cells`;
    return network({ title, hubs: 'clones', leaves: 'cells' }, hub, colours);
  });
  const chosen = asked?.length ? '' : ' These are the largest clones without a parent; --show-clones chooses others.';
  const more = roots.length > MOST_DRAWN ? ` Only the first ${MOST_DRAWN} are drawn.` : '';
  const intro = `Each disc is a clone and each dot a cell, which appears once in each library. Lines lead to the clones of later libraries.${chosen}${more}`;
  run.sections.unshift({ title: 'Lineages', blocks: [intro, ...charts] });
}

function childrenOf(lineage: Generation[], [at, clone]: CloneRef): CloneRef[] {
  return lineage.flatMap(({ parents, parentGenerations }, later) => {
    const children: CloneRef[] = [];
    for (let child = parents.indexOf(clone); child >= 0; child = parents.indexOf(clone, child + 1)) {
      if (parentGenerations[child] === at) children.push([later, child]);
    }
    return children;
  });
}

function largestRoots(lineage: Generation[]): CloneRef[] {
  const largest = lineage.flatMap((one, at) => {
    const roots = range(one.parents.length).filter((clone) => one.parents[clone] < 0);
    roots.sort((a, b) => cloneSize(one, b) - cloneSize(one, a) || a - b);
    return Array.from(roots.subarray(0, DRAWN_BY_DEFAULT), (clone): CloneRef => [at, clone]);
  });
  const sizeOf = ([at, clone]: CloneRef): number => cloneSize(lineage[at], clone);
  return largest.sort((a, b) => sizeOf(b) - sizeOf(a)).slice(0, DRAWN_BY_DEFAULT);
}

/** `CellTagV1_2`, `V1_2`, or `2` for the first library that has such a clone. */
function findClone(lineage: Generation[], name: string): CloneRef {
  for (const [at, { library, labels, parents }] of lineage.entries()) {
    const label = name.replace(new RegExp(`^(CellTag)?${library}_`, 'i'), '');
    const clone = parents.findIndex((_, number) => textAt(labels, number) === label);
    if (clone >= 0) return [at, clone];
  }
  throw new HamtileError('usage', `--show-clones: there is no clone "${name}". Name one from clones.tsv, as in V1_2.`);
}
