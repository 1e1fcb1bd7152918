import { NeighbourLists } from '../search/neighbour-lists.js';
import { NONE } from '../sequences/packed.js';
import { outranks, rankOrder } from '../sequences/rank.js';
import type { Method } from './method.js';

/** In rank order, each unassigned sequence starts a cluster with its unassigned neighbours. */
export const greedy: Method = async (set, search, { rules, maxEntries }) => {
  const { counts } = set;
  const labels = new Uint32Array(set.size).fill(NONE);
  const order = rankOrder(counts, set.groups);
  const keep = (owner: number, other: number): boolean => labels[other] === NONE && outranks(counts, owner, other);
  const lists = await NeighbourLists.find(search, { left: set, rules, order, keep, maxEntries });
  const isFree = (id: number): boolean => labels[id] === NONE;
  for await (const { owners, starts, neighbours } of lists.windows({ owner: isFree, neighbours: () => isFree })) {
    for (let index = 0; index < owners.length; index++) {
      const owner = owners[index];
      if (labels[owner] !== NONE) continue;
      labels[owner] = owner;
      for (let at = starts[index]; at < starts[index + 1]; at++) {
        if (labels[neighbours[at]] === NONE) labels[neighbours[at]] = owner;
      }
    }
  }
  return { labels };
};
