import { Forest } from '../search/forest.js';
import { range } from '../sequences/arrays.js';
import { outranks } from '../sequences/rank.js';
import type { Method } from './method.js';

/**
 * The leads of a component are the fewest of its best-ranked members that, with their neighbours, cover it; any other
 * member goes to the first lead that it neighbours. A sequence is covered from the moment that the best-ranked of itself
 * and its neighbours leads, so that one sequence is all that has to be remembered of its edges.
 */
export const adjacency: Method = async (set, search, { rules }) => {
  const { size, counts } = set;
  const forest = new Forest(size);
  const cover = range(size);
  await search.forEachPair({ left: set }, rules, (a, b) => {
    forest.unite(a, b);
    if (outranks(counts, a, cover[b])) cover[b] = a;
    if (outranks(counts, b, cover[a])) cover[a] = b;
  });
  const roots = forest.flatten();
  const lastLead = cover.slice();
  for (let id = 0; id < size; id++) {
    if (outranks(counts, lastLead[roots[id]], cover[id])) lastLead[roots[id]] = cover[id];
  }
  for (let id = 0; id < size; id++) if (!outranks(counts, lastLead[roots[id]], id)) cover[id] = id;
  return { labels: cover };
};
