import type { SearchRules } from '../search/joins.js';
import type { Search } from '../search/search.js';
import { indicesWhere, range } from '../sequences/arrays.js';
import { measureBetween } from '../sequences/distance.js';
import type { SequenceSet } from '../sequences/packed.js';
import { outranks } from '../sequences/rank.js';

/**
 * The *core* of a connected component is its best-ranked member, its *head*, with the neighbours that the head takes.
 * Cores hold most sequences of a real library and nearly all of its pairs. Components are found without visiting those
 * pairs, so a method that starts from the cores has few of them left to visit.
 */
export interface Cores {
  /** For each sequence, the head of its component. */
  heads: Uint32Array;
  /** The sequences that are in no core, in ascending order. */
  rest: Uint32Array;
}

export async function findCores(
  set: SequenceSet,
  search: Search,
  rules: SearchRules,
  takes: (head: number, neighbour: number) => boolean = () => true,
): Promise<Cores> {
  const { size, counts } = set;
  const heads = await search.components(set, rules);
  const bestOfRoot = range(size);
  for (let id = 0; id < size; id++) if (outranks(counts, id, bestOfRoot[heads[id]])) bestOfRoot[heads[id]] = id;
  for (let id = 0; id < size; id++) heads[id] = bestOfRoot[heads[id]];
  const measure = measureBetween(set, set, rules, rules.distance);
  const isInCore = (id: number): boolean =>
    heads[id] === id || (takes(heads[id], id) && measure(heads[id], id) <= rules.distance);
  return { heads, rest: indicesWhere(size, (id) => !isInCore(id)) };
}
