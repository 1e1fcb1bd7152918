import { countBits, lowBits, lowestBit } from '../../sequences/bits.js';
import { LETTERS } from '../../sequences/packed.js';

// Fields of sequences that are packed as src/sequences/packed.ts describes. `step` is the distance between the words
// of one plane: 2 for the low and high planes, which alternate, and 1 for the plane of unknown bases.

/** Up to 32 bits of one plane, from base `from` of the sequence whose first word is at `at`. */
export function bitsAt(plane: Int32Array, at: number, step: number, from: number, length: number): number {
  const word = at + step * (from >>> 5);
  const shift = from & 31;
  const bits = plane[word] >>> shift;
  return (shift + length > 32 ? bits | (plane[word + step] << (32 - shift)) : bits) & lowBits(length);
}

/** The low and the high plane of up to 32 known bases. */
export function planesOf(bases: string): [number, number] {
  const codes = [...bases.toUpperCase()].map((letter) => LETTERS.indexOf(letter));
  const plane = (bit: number): number => codes.reduce((bits, code, at) => bits | (((code >> bit) & 1) << at), 0);
  return [plane(0), plane(1)];
}

/** Up to 15 bases as one number: the low plane, and the high plane above it. */
export function codeAt(planes: Int32Array, at: number, from: number, length: number): number {
  return bitsAt(planes, at, 2, from, length) | (bitsAt(planes, at + 1, 2, from, length) << length);
}

export function codeOf(bases: string): number {
  const [low, high] = planesOf(bases);
  return low | (high << bases.length);
}

export function spellCode(code: number, length: number): string {
  return Array.from({ length }, (_, at) => LETTERS[((code >> at) & 1) | (((code >> (length + at)) & 1) << 1)]).join('');
}

export function countUnknown(unknown: Int32Array, start: number, width: number): number {
  let count = 0;
  for (let word = start; word < start + width; word++) count += countBits(unknown[word]);
  return count;
}

/** Whether more than `most` equal known bases stand in a row. */
export function hasLongRun(
  planes: Int32Array,
  unknown: Int32Array | null,
  start: number,
  length: number,
  most: number,
): boolean {
  let carried = 0;
  let lastLow = 0;
  let lastHigh = 0;
  let lastMissing = 1;
  for (let word = start, left = length; left > 0; word++, left -= 32) {
    const low = planes[2 * word];
    const high = planes[2 * word + 1];
    const missing = unknown ? unknown[word] : 0;
    // Bit i is set where base i repeats the one before it.
    const changes = (low ^ ((low << 1) | lastLow)) | (high ^ ((high << 1) | lastHigh));
    const repeats = ~(changes | missing | (missing << 1) | lastMissing) & lowBits(left);
    if (carried + (repeats === -1 ? 32 : lowestBit(~repeats)) >= most) return true;
    let longest = 0;
    for (let rest = repeats; rest !== 0; rest &= rest << 1) longest++;
    if (longest >= most) return true;
    carried = repeats === -1 ? carried + 32 : Math.clz32(~repeats);
    lastLow = low >>> 31;
    lastHigh = high >>> 31;
    lastMissing = missing >>> 31;
  }
  return false;
}
