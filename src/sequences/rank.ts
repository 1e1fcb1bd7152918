import { take } from './arrays.js';
import { afterGroups } from './byte-order.js';
import { type FillKeys, sortByKeys } from './key-sort.js';
import type { Counts, SequenceSet } from './packed.js';

/** Whether sequence `a` ranks before sequence `b` of the same group: higher count first, then byte order. */
export function outranks(counts: Counts, a: number, b: number): boolean {
  return counts[a] > counts[b] || (counts[a] === counts[b] && a < b);
}

/** Indices by group, then by falling count, then as they are. For the ids of a `SequenceSet`, that is rank order. */
export function rankOrder(counts: Counts, groups: Uint32Array | null): Uint32Array {
  const lowLevel = counts instanceof Float64Array ? 1 : 0;
  const fillCounts: FillKeys = (level, order, keys, from, to) => {
    const unit = level === lowLevel ? 1 : 2 ** -32;
    // `~` keeps the low 32 bits of the whole part, and turns them round so that larger counts sort first.
    for (let index = from; index < to; index++) keys[index] = ~(counts[order[index]] * unit);
    return level < lowLevel;
  };
  return sortByKeys(counts.length, groups ? afterGroups(groups, fillCounts) : fillCounts).order;
}

/** Some ids of a set, given in ascending order, in rank order. */
export function inRankOrder({ counts, groups }: SequenceSet, ids: Uint32Array): Uint32Array {
  return take(ids, rankOrder(take(counts, ids), groups && take(groups, ids)));
}
