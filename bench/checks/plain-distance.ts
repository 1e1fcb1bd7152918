import { distance as levenshtein } from 'fastest-levenshtein';

/** Distances that share no code with the engine. */
export const PLAIN_DISTANCE = { hamming, levenshtein };

export type Metric = keyof typeof PLAIN_DISTANCE;

function hamming(a: string, b: string): number {
  if (a.length !== b.length) return Infinity;
  let differences = 0;
  for (let index = 0; index < a.length; index++) if (a.charCodeAt(index) !== b.charCodeAt(index)) differences++;
  return differences;
}

/** Higher count first, then byte order. */
export function byRank([a, countOfA]: [string, number], [b, countOfB]: [string, number]): number {
  return countOfB - countOfA || (a < b ? -1 : 1);
}

/** Two bits of each of 16 bases from `start`. Bases past the end, and unknown ones, look like others. */
export function sketch(sequence: string, start: number): number {
  let bits = 0;
  for (let index = start; index < start + 16; index++) bits = (bits << 2) | ((sequence.charCodeAt(index) >> 1) & 3);
  return bits;
}

/** The bases that differ between two sketches, which is never more than the Hamming distance. */
export function sketchDistance(a: number, b: number): number {
  const differing = ((a ^ b) | ((a ^ b) >>> 1)) & 0x55555555;
  const pairs = (differing + (differing >>> 2)) & 0x33333333;
  return Math.imul((pairs + (pairs >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
