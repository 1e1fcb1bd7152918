import { withHugePages } from './pages.js';

/** The longest sequence that the engine takes. */
export const MAX_LENGTH = 1024;

/**
 * Sequences as bit planes, laid out like an Arrow list of Uint32 pairs.
 *
 * A *word* holds 32 bases. Base i of a word is bit i of `planes[2 * word]` (low) and of `planes[2 * word + 1]` (high),
 * with A = 0, C = 1, G = 2 and T = 3. An N reads as A there and sets bit i of `unknown[word]`. Bits past the end of a
 * sequence are zero.
 */
export interface Packed {
  size: number;
  planes: Int32Array;
  /** Null where no sequence has an N. */
  unknown: Int32Array | null;
  maxLength: number;
  /** Each sequence's length and first word. Null where all are `maxLength` long, and so evenly spaced. */
  ragged: { lengths: Uint16Array; starts: Uint32Array } | null;
}

/** Half the memory while the sum of all counts fits 32 bits. */
export type Counts = Uint32Array | Float64Array;

/**
 * Distinct sequences, ordered by group and then by bytes. A sequence's *id* is its index, so ids depend on the content
 * of the input alone, and comparing ids within a group compares normal forms.
 */
export interface SequenceSet extends Packed {
  counts: Counts;
  /** Each sequence's group number, or null without groups. */
  groups: Uint32Array | null;
}

/** Stands for "no sequence" or "no cluster" in a column of ids. */
export const NONE = 0xffffffff;

/** The code of N in the result of `baseAt`; `LETTERS` spells every code. */
export const UNKNOWN_BASE = 4;
export const LETTERS = 'ACGTN';

export function widthOf(length: number): number {
  return (length + 31) >>> 5;
}

export function lengthOf(packed: Packed, id: number): number {
  return packed.ragged ? packed.ragged.lengths[id] : packed.maxLength;
}

export function startOf(packed: Packed, id: number): number {
  return packed.ragged ? packed.ragged.starts[id] : id * widthOf(packed.maxLength);
}

export function wordCount(packed: Packed): number {
  const last = packed.size - 1;
  return last < 0 ? 0 : startOf(packed, last) + widthOf(lengthOf(packed, last));
}

/** The code of one base of the sequence whose first word is `start`. */
export function baseAt({ planes, unknown }: Packed, start: number, position: number): number {
  const word = start + (position >>> 5);
  if (unknown && (unknown[word] >>> position) & 1) return UNKNOWN_BASE;
  return ((planes[2 * word] >>> position) & 1) | (((planes[2 * word + 1] >>> position) & 1) << 1);
}

/** Copies the sequences `ids`, in that order. */
export function takePacked(packed: Packed, ids: Uint32Array): Packed {
  const size = ids.length;
  let maxLength = packed.maxLength;
  let words = size * widthOf(maxLength);
  let ragged: Packed['ragged'] = null;
  if (packed.ragged) {
    ragged = { lengths: new Uint16Array(size), starts: new Uint32Array(size) };
    let minLength = MAX_LENGTH;
    maxLength = words = 0;
    for (let row = 0; row < size; row++) {
      const length = packed.ragged.lengths[ids[row]];
      ragged.lengths[row] = length;
      ragged.starts[row] = words;
      words += widthOf(length);
      if (length < minLength) minLength = length;
      if (length > maxLength) maxLength = length;
    }
    if (minLength >= maxLength) ragged = null;
  }
  const planes = withHugePages(new Int32Array(2 * words));
  copyWords(packed, ids, packed.planes, planes, 2);
  let unknown: Int32Array | null = null;
  if (packed.unknown) {
    unknown = new Int32Array(words);
    if (copyWords(packed, ids, packed.unknown, unknown, 1) === 0) unknown = null;
  }
  return { size, planes, unknown, maxLength, ragged };
}

/** Returns the union of the copied bits. */
function copyWords(packed: Packed, ids: Uint32Array, source: Int32Array, target: Int32Array, perWord: number): number {
  let union = 0;
  for (let row = 0, to = 0; row < ids.length; row++) {
    const id = ids[row];
    let from = perWord * startOf(packed, id);
    for (const end = to + perWord * widthOf(lengthOf(packed, id)); to < end; to++, from++) {
      const bits = source[from];
      target[to] = bits;
      union |= bits;
    }
  }
  return union;
}
