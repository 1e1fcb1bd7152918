import { lowBits, lowestBit, reverseBits } from './bits.js';
import { baseAt, lengthOf, MAX_LENGTH, type Packed, startOf, widthOf } from './packed.js';

/** Where each base code sorts in byte order: A, C, G, N, T. */
const BYTE_ORDER = Uint8Array.of(0, 1, 2, 4, 3);

/** The reverse complement of every sequence, under the same ids. */
export function reverseComplements(packed: Packed): Packed {
  const reversed: Packed = {
    ...packed,
    planes: new Int32Array(packed.planes.length),
    unknown: packed.unknown && new Int32Array(packed.unknown.length),
  };
  for (let id = 0; id < packed.size; id++) {
    const start = startOf(packed, id);
    reverseComplement(packed, start, lengthOf(packed, id), reversed, start);
  }
  return reversed;
}

const other = {
  size: 1,
  planes: new Int32Array(2 * widthOf(MAX_LENGTH)),
  unknown: new Int32Array(widthOf(MAX_LENGTH)),
  maxLength: MAX_LENGTH,
  ragged: null,
} satisfies Packed;

/** Replaces a sequence with its reverse complement where that comes first in byte order. */
export function takeFirstStrand(packed: Packed, start: number, length: number): void {
  const { planes, unknown } = packed;
  const width = widthOf(length);
  reverseComplement(packed, start, length, other, 0);
  for (let word = 0; word < width; word++) {
    const differing =
      (planes[2 * (start + word)] ^ other.planes[2 * word]) |
      (planes[2 * (start + word) + 1] ^ other.planes[2 * word + 1]) |
      (unknown ? unknown[start + word] ^ other.unknown[word] : 0);
    if (differing === 0) continue;
    const position = 32 * word + lowestBit(differing);
    if (BYTE_ORDER[baseAt(packed, start, position)] < BYTE_ORDER[baseAt(other, 0, position)]) return;
    for (let index = 0; index < 2 * width; index++) planes[2 * start + index] = other.planes[index];
    if (unknown) for (let index = 0; index < width; index++) unknown[start + index] = other.unknown[index];
    return;
  }
}

function reverseComplement(source: Packed, start: number, length: number, target: Packed, targetStart: number): void {
  const width = widthOf(length);
  const padding = 32 * width - length;
  for (let word = 0; word < width; word++) {
    const from = start + width - 1 - word;
    const isLast = word === width - 1;
    const missing = source.unknown ? reversedWord(source.unknown, from, isLast ? 0 : 1, padding) : 0;
    // Complementing a base inverts both of its bits; N and the padding stay zero.
    const known = lowBits(length - 32 * word) & ~missing;
    const to = targetStart + word;
    target.planes[2 * to] = ~reversedWord(source.planes, 2 * from, isLast ? 0 : 2, padding) & known;
    target.planes[2 * to + 1] = ~reversedWord(source.planes, 2 * from + 1, isLast ? 0 : 2, padding) & known;
    if (target.unknown) target.unknown[to] = missing;
  }
}

/** `plane[index]` backwards without its padding, filled up from the word `back` elements before it, if any. */
function reversedWord(plane: Int32Array, index: number, back: number, padding: number): number {
  const own = reverseBits(plane[index]) >>> padding;
  return back === 0 || padding === 0 ? own | 0 : own | (reverseBits(plane[index - back]) << (32 - padding));
}
