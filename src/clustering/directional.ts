import { Forest } from '../search/forest.js';
import type { SearchRules } from '../search/joins.js';
import { type ListWindow, NeighbourLists } from '../search/neighbour-lists.js';
import type { Search } from '../search/search.js';
import { indicesWhere } from '../sequences/arrays.js';
import type { Counts, SequenceSet } from '../sequences/packed.js';
import { inRankOrder, outranks } from '../sequences/rank.js';
import { type Cores, findCores } from './cores.js';
import type { Method } from './method.js';

/**
 * `a` leads to its neighbour `b` when count(a) >= ratio * count(b) - 1, and in rank order each unassigned sequence takes
 * all that it reaches. So a sequence ends up with the best-ranked sequence that reaches it.
 *
 * A core's head is that sequence for the core, and for whatever the core leads to. Among the rest, sequences that lead to
 * each other share their answer, and are united as they are found. The remaining arrows run from a higher count to a
 * lower one, and a sweep in rank order carries the answer along them.
 */
export const directional: Method = async (set, search, { rules, ratio, maxEntries }) => {
  const { size, counts } = set;
  const leads = arrowTest(counts, ratio);
  const cores = await findCores(set, search, rules, leads);
  const { rest } = cores;
  // The best-ranked sequence known to reach each one; below, that of each united set is kept at its root.
  const sources = await reachFromCores(set, cores, search, rules, leads);
  const forest = new Forest(size);
  const lists = await NeighbourLists.find(search, {
    left: set,
    ids: rest,
    rules,
    order: inRankOrder(set, rest),
    onPair: (a, b) => {
      if (leads(a, b) && leads(b, a)) forest.unite(a, b);
    },
    keep: (a, b) => counts[a] > counts[b] && leads(a, b) && !leads(b, a),
    maxEntries,
  });
  const roots = forest.flatten();
  for (const id of rest) if (outranks(counts, sources[id], sources[roots[id]])) sources[roots[id]] = sources[id];

  /** Arrows from these owners can change only a sequence whose source is worse than the best of theirs. */
  const canGain = (owners: Uint32Array): ((id: number) => boolean) => {
    let best = sources[roots[owners[0] ?? 0]];
    for (const owner of owners) if (outranks(counts, sources[roots[owner]], best)) best = sources[roots[owner]];
    return (id) => outranks(counts, best, sources[roots[id]]);
  };

  // With a ratio near 1, a united set spans several counts and can gain a source after its arrows were followed.
  for (let isSettled = false; !isSettled; ) {
    const followed = new Uint8Array(size);
    isSettled = true;
    for await (const window of lists.windows({ neighbours: canGain })) {
      if (!follow(window, counts, roots, sources, followed)) isSettled = false;
    }
  }
  for (const id of rest) sources[id] = sources[roots[id]];
  return { labels: sources };
};

/** For each sequence, its head if it is in a core or one step from it, and otherwise itself. Takes over `heads`. */
async function reachFromCores(
  set: SequenceSet,
  { heads: sources, rest }: Cores,
  search: Search,
  rules: SearchRules,
  leads: (a: number, b: number) => boolean,
): Promise<Uint32Array> {
  const hasRest = new Uint8Array(set.size);
  for (const id of rest) {
    hasRest[sources[id]] = 1;
    sources[id] = id;
  }
  // Whatever a head itself leads to is in its core already.
  const leftIds = indicesWhere(set.size, (id) => sources[id] !== id && hasRest[sources[id]] === 1);
  await search.forEachPair({ left: set, leftIds, right: set, rightIds: rest }, rules, (a, b) => {
    if (leads(a, b)) sources[b] = sources[a];
  });
  return sources;
}

/** Returns false if a set's source changed after its arrows had been followed. */
function follow(
  { owners, starts, neighbours }: ListWindow,
  counts: Counts,
  roots: Uint32Array,
  sources: Uint32Array,
  followed: Uint8Array,
): boolean {
  let isSettled = true;
  for (let index = 0; index < owners.length; index++) {
    const root = roots[owners[index]];
    followed[root] = 1;
    for (let at = starts[index]; at < starts[index + 1]; at++) {
      const target = roots[neighbours[at]];
      if (!outranks(counts, sources[root], sources[target])) continue;
      sources[target] = sources[root];
      if (followed[target]) isSettled = false;
    }
  }
  return isSettled;
}

/** Reads the ratio as the decimal that the user wrote, so that 1.1 times 10 is exactly 11. */
function arrowTest(counts: Counts, ratio: number): (a: number, b: number) => boolean {
  const [whole, fraction = ''] = String(ratio).split('.');
  const numerator = BigInt(whole + fraction);
  const denominator = 10n ** BigInt(fraction.length);
  const [top, bottom] = [Number(numerator), Number(denominator)];
  return (a, b) => {
    const have = (counts[a] + 1) * bottom;
    const need = counts[b] * top;
    if (have < 2 ** 53 && need < 2 ** 53) return have >= need;
    return (BigInt(counts[a]) + 1n) * denominator >= BigInt(counts[b]) * numerator;
  };
}
