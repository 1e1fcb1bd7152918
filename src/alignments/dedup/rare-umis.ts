import type { SequenceSet } from '../../sequences/packed.js';

/** Marks the UMIs with no more than a hundredth of the median count in their group: UMI-tools' `percentile`. */
export function findRareUmis({ size, counts, groups }: SequenceSet): Uint8Array {
  const isRare = new Uint8Array(size);
  for (let from = 0, to = 1; from < size; from = to++) {
    while (to < size && groups?.[to] === groups?.[from]) to++;
    if (to - from === 1) continue;
    const sorted = counts.slice(from, to).sort();
    const median = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
    for (let id = from; id < to; id++) isRare[id] = Number(100 * counts[id] <= median);
  }
  return isRare;
}
