import { NeighbourLists } from '../search/neighbour-lists.js';
import { NONE } from '../sequences/packed.js';
import { inRankOrder, outranks } from '../sequences/rank.js';
import { findCores } from './cores.js';
import type { Method } from './method.js';

/** In rank order, each unassigned sequence starts a cluster with its unassigned neighbours. Each core is such a cluster. */
export const greedy: Method = async (set, search, { rules, maxEntries }) => {
  const { heads: labels, rest } = await findCores(set, search, rules);
  for (const id of rest) labels[id] = NONE;
  const isFree = (id: number): boolean => labels[id] === NONE;
  const keep = (owner: number, other: number): boolean => isFree(other) && outranks(set.counts, owner, other);
  const order = inRankOrder(set, rest);
  const lists = await NeighbourLists.find(search, { left: set, ids: rest, rules, order, keep, maxEntries });
  for await (const { owners, starts, neighbours } of lists.windows({ owner: isFree, neighbours: () => isFree })) {
    for (let index = 0; index < owners.length; index++) {
      const owner = owners[index];
      if (!isFree(owner)) continue;
      labels[owner] = owner;
      for (let at = starts[index]; at < starts[index + 1]; at++) {
        if (isFree(neighbours[at])) labels[neighbours[at]] = owner;
      }
    }
  }
  return { labels };
};
