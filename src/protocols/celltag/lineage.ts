import { rowCountOf, textAt } from '../../formats/columns/text-column.js';
import { countsToOffsets } from '../../sequences/arrays.js';
import type { Clones, LibraryClones } from './clones/clones.js';
import type { Lists } from './clones/tag-sets.js';

/** The clones of one library as nodes of the network. */
export interface Generation extends LibraryClones {
  /** The cells of each clone, ascending. */
  members: Lists;
  /** The clones, in the order of their first cells. */
  byAppearance: Uint32Array;
  /** Each clone's parent: the place of its generation and its clone there, or -1 in both. */
  parentGenerations: Int32Array;
  parents: Int32Array;
}

/** A clone's parent is the commonest clone of its cells, in the latest earlier library in which any of them has one. */
export function traceLineage({ libraries }: Clones): Generation[] {
  const votes = libraries.map(({ labels }) => new Uint32Array(rowCountOf(labels)));
  return libraries.map((library, generation) => {
    const { members, byAppearance } = groupCells(library);
    const [parentGenerations, parents] = [0, 1].map(() => new Int32Array(byAppearance.length).fill(-1));
    for (let clone = 0; clone < parents.length; clone++) {
      const cells = members.items.subarray(members.starts[clone], members.starts[clone + 1]);
      for (let earlier = generation - 1; earlier >= 0 && parents[clone] < 0; earlier--) {
        parents[clone] = commonestClone(cells, libraries[earlier], votes[earlier]);
        if (parents[clone] >= 0) parentGenerations[clone] = earlier;
      }
    }
    return { ...library, members, byAppearance, parentGenerations, parents };
  });
}

export function cloneSize({ members: { starts } }: Generation, clone: number): number {
  return starts[clone + 1] - starts[clone];
}

export const libraryNode = ({ library }: LibraryClones): string => `CellTag${library}`;
export const cloneNode = (of: LibraryClones, clone: number): string => `${libraryNode(of)}_${textAt(of.labels, clone)}`;

function groupCells({ labels, cloneOf }: LibraryClones): Pick<Generation, 'members' | 'byAppearance'> {
  const starts = new Uint32Array(rowCountOf(labels) + 1);
  const byAppearance = new Uint32Array(rowCountOf(labels));
  let seen = 0;
  for (const clone of cloneOf) if (clone >= 0 && starts[clone]++ === 0) byAppearance[seen++] = clone;
  const items = new Uint32Array(countsToOffsets(starts));
  const next = starts.slice();
  for (let cell = 0; cell < cloneOf.length; cell++) if (cloneOf[cell] >= 0) items[next[cloneOf[cell]]++] = cell;
  return { members: { starts, items }, byAppearance };
}

/** Ties go to the name that is first as text. `votes` is all zeros before and after. */
function commonestClone(cells: Uint32Array, { labels, cloneOf }: LibraryClones, votes: Uint32Array): number {
  for (const cell of cells) if (cloneOf[cell] >= 0) votes[cloneOf[cell]]++;
  let [best, most] = [-1, 0];
  for (const cell of cells) {
    const clone = cloneOf[cell];
    if (clone < 0 || votes[clone] === 0) continue;
    if (votes[clone] > most || (votes[clone] === most && textAt(labels, clone) < textAt(labels, best))) {
      [best, most] = [clone, votes[clone]];
    }
    votes[clone] = 0;
  }
  return best;
}
