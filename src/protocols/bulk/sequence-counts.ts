import { HamtileError } from '../../errors.js';

/** Reads or molecules by name, in the heap. A `Tally` holds any number of sequences outside it. */
export type Counts = Map<string, number>;

/** Just under what a Map can hold. */
const MAX_KEYS = 16e6;

export function addCount(counts: Counts, key: string, count: number): void {
  if (counts.size >= MAX_KEYS && !counts.has(key)) {
    throw new HamtileError('limit', 'This list takes up to 16 million distinct entries. Split it.');
  }
  counts.set(key, (counts.get(key) ?? 0) + count);
}

export function total(values: Iterable<number>): number {
  let sum = 0;
  for (const value of values) sum += value;
  return sum;
}

export function normalForm(sequence: string): string {
  return sequence
    .toUpperCase()
    .replaceAll('U', 'T')
    .replace(/[^ACGT]/g, 'N');
}
