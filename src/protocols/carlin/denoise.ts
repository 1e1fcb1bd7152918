import { rowCountOf } from '../../formats/columns/text-column.js';
import type { EngineRun } from '../../operations/engine/engine-run.js';
import type { SearchRules } from '../../search/joins.js';
import { NeighbourLists } from '../../search/neighbour-lists.js';
import { DistinctCounter } from '../../sequences/distinct-counter.js';
import { NONE, type Packed, type SequenceSet } from '../../sequences/packed.js';
import { rankOrder } from '../../sequences/rank.js';
import type { TextColumn } from '../../sequences/rows.js';

export const within = (distance: number): SearchRules => ({
  metric: 'hamming',
  wildcard: false,
  bothStrands: false,
  distance,
});

/** The tags are distinct and in byte order, so they keep their ids. */
export function packTags(tags: TextColumn): Packed {
  const counter = new DistinctCounter({ dropUnknown: false, bothStrands: false });
  counter.add({ size: rowCountOf(tags), sequences: tags, counts: null, groups: [], place: () => 'a tag' });
  return counter.finish().set;
}

/**
 * The root of each tag. Tags are visited by falling reads. One without a root becomes its own, and each hands its root
 * to the neighbours that have none, if it has at least twice their reads less one and `mayAbsorb` allows it.
 */
export async function findRoots(
  { search, maxEntries }: EngineRun,
  tags: SequenceSet,
  distance: number,
  mayAbsorb: (tag: number, other: number) => boolean,
): Promise<Uint32Array> {
  const { size, counts, groups } = tags;
  const roots = new Uint32Array(size).fill(NONE);
  if (size > 0 && distance > 0) {
    const keep = (tag: number, other: number): boolean => counts[tag] >= 2 * counts[other] - 1 && mayAbsorb(tag, other);
    const order = rankOrder(counts, groups);
    const lists = await NeighbourLists.find(search, { left: tags, rules: within(distance), order, keep, maxEntries });
    for await (const { owners, starts, neighbours } of lists.windows()) {
      for (let index = 0; index < owners.length; index++) {
        const tag = owners[index];
        if (roots[tag] === NONE) roots[tag] = tag;
        for (let at = starts[index]; at < starts[index + 1]; at++) {
          if (roots[neighbours[at]] === NONE) roots[neighbours[at]] = roots[tag];
        }
      }
    }
  }
  return roots.map((root, tag) => (root === NONE ? tag : root));
}

/** 1 for each tag that is in one of the lists. */
export async function findListed({ search }: EngineRun, tags: SequenceSet, lists: SequenceSet[]): Promise<Uint8Array> {
  const isListed = new Uint8Array(tags.size);
  for (const right of tags.size > 0 ? lists : []) {
    await search.forEachPair({ left: tags, right }, within(0), (tag) => {
      isListed[tag] = 1;
    });
  }
  return isListed;
}
