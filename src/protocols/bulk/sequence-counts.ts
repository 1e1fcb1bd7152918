import type * as v from 'valibot';
import { HamtileError } from '../../errors.js';
import type { BatchSource } from '../../formats/source.js';
import { pairs } from '../../operations/pairs.js';
import type { Run } from '../run.js';
import { asSource, rowsOf, tableOfRows } from '../tables.js';

/** The reads or molecules of each sequence, in normal form. */
export type Counts = Map<string, number>;

/** The options with which an operation reads a `countsSource`. */
export const COUNT_COLUMNS = { column: 'sequence', countColumn: 'count' };

/** Just under what a Map can hold. */
export const MAX_SEQUENCES = 16e6;

export function addCount(counts: Counts, key: string, count: number): void {
  if (counts.size >= MAX_SEQUENCES && !counts.has(key)) {
    const way = 'Check that only the barcode is cut out of the reads, or use hamtile cluster';
    throw new HamtileError('limit', `This protocol takes up to 16 million distinct sequences. ${way}.`);
  }
  counts.set(key, (counts.get(key) ?? 0) + count);
}

export function total(values: Iterable<number>): number {
  let sum = 0;
  for (const value of values) sum += value;
  return sum;
}

/** By falling count, then in byte order. */
export function ranked(counts: Counts): [sequence: string, count: number][] {
  return [...counts].sort(([a, aCount], [b, bCount]) => bCount - aCount || (a < b ? -1 : 1));
}

export function normalForm(sequence: string): string {
  return sequence
    .toUpperCase()
    .replaceAll('U', 'T')
    .replace(/[^ACGT]/g, 'N');
}

export function countsSource(name: string, counts: Iterable<[string, number]>): BatchSource {
  return asSource(name, tableOfRows(['sequence', 'count'], counts));
}

export interface Pair {
  a: string;
  b: string;
  distance: number;
}

/** The neighbours among `left`, where `a` outranks `b`; or else those between `left` and `right`. */
export async function* neighbours(
  run: Run,
  rules: v.InferInput<typeof pairs.options>,
  left: [string, number][],
  right?: [string, number][],
): AsyncGenerator<Pair> {
  if (left.length === 0 || right?.length === 0) return;
  const inputs = { input: [countsSource('sequences', left)], against: right && [countsSource('targets', right)] };
  const options = { ...rules, ...COUNT_COLUMNS, againstColumn: right && 'sequence' };
  yield* rowsOf<Pair>(await run.operate(pairs, inputs, options));
}
