import { measureBetween, measureOneStrand } from '../sequences/distance.js';
import { NONE, type SequenceSet } from '../sequences/packed.js';
import { outranks } from '../sequences/rank.js';
import type { Searchable } from './blocks.js';
import type { SearchRules } from './joins.js';
import type { Search } from './search.js';

/** The values of `Matches.statuses` index this list. */
export const MATCH_STATUSES = ['exact', 'corrected', 'ambiguous', 'unmatched'] as const;
export const [EXACT, CORRECTED, AMBIGUOUS, UNMATCHED] = MATCH_STATUSES.keys();

/** One element for each query. */
export interface Matches {
  /** The reference that it is taken for; `NONE` where it is ambiguous or unmatched. */
  references: Uint32Array;
  /** The distance to the nearest reference, unless it is unmatched. */
  distances: Uint16Array;
  statuses: Uint8Array;
}

const FAR = 0xffff;

/**
 * An identical reference always wins. Otherwise the nearest one within `rules.distance` wins if every other is at least
 * `margin` further away; with a margin of 0, rank decides between equally near ones.
 */
export async function matchSequences(
  queries: Searchable,
  references: SequenceSet,
  rules: SearchRules,
  margin: number,
  search: Search,
): Promise<Matches> {
  const measure = measureBetween(queries, references, rules);
  const literal = measureOneStrand(queries, references, { ...rules, metric: 'hamming', wildcard: false });
  const literalOnEitherStrand = measureBetween(queries, references, { ...rules, metric: 'hamming', wildcard: false });
  const mirrored =
    rules.bothStrands && measureBetween(references, references, { ...rules, metric: 'hamming', wildcard: false });
  const best = new Uint32Array(queries.size).fill(NONE);
  const distances = new Uint16Array(queries.size).fill(FAR);
  const runnerUp = new Uint16Array(queries.size).fill(FAR);
  const statuses = new Uint8Array(queries.size).fill(UNMATCHED);
  const reach = { ...rules, distance: rules.distance + Math.max(0, margin - 1) };
  await search.forEachPair({ left: queries, right: references }, reach, (query, reference) => {
    const leader = best[query];
    if (reference === leader) return;
    const distance = measure(query, reference);
    if (distance === 0 && literalOnEitherStrand(query, reference) === 0) {
      // Where the list has both strands of a sequence, the query's own strand is the one to name.
      if (statuses[query] !== EXACT || literal(query, reference) === 0) best[query] = reference;
      distances[query] = 0;
      statuses[query] = EXACT;
    }
    if (statuses[query] === EXACT) return;
    // A reference and its reverse complement are one candidate, and are always equally near.
    const isRival = leader !== NONE && !(mirrored && mirrored(leader, reference) === 0);
    if (isRival) runnerUp[query] = Math.min(runnerUp[query], Math.max(distance, distances[query]));
    if (
      distance < distances[query] ||
      (distance === distances[query] && outranks(references.counts, reference, leader))
    ) {
      best[query] = reference;
      distances[query] = distance;
    }
  });
  for (let query = 0; query < queries.size; query++) {
    if (statuses[query] === EXACT) continue;
    if (distances[query] <= rules.distance) {
      statuses[query] = runnerUp[query] - distances[query] >= margin ? CORRECTED : AMBIGUOUS;
    }
    if (statuses[query] !== CORRECTED) best[query] = NONE;
  }
  return { references: best, distances, statuses };
}
