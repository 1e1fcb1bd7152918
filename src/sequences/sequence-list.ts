import { HamtileError } from '../errors.js';
import { withRoom } from './arrays.js';
import { findInvalid, packKnown, packWithUnknown } from './normal-form.js';
import { packColumn } from './pack-column.js';
import { type Counts, MAX_LENGTH, type Packed, type SequenceSet, widthOf, wordCount } from './packed.js';
import { release } from './pages.js';
import type { SequenceRows } from './rows.js';
import { takeFirstStrand } from './strands.js';

/** Indices into the planes must stay signed 32-bit numbers. */
const MAX_WORDS = 2 ** 30 - 1;

/** What became of a row that was not appended. */
export const EMPTY = -1;
const HAS_UNKNOWN = -2;

export interface PackRules {
  dropUnknown: boolean;
  bothStrands: boolean;
}

/** A growing list of packed sequences, which may repeat. Its arrays are longer than their contents. */
export class SequenceList implements Packed {
  size = 0;
  words = 0;
  maxLength = 0;
  planes: Int32Array = new Int32Array(0);
  unknown: Int32Array | null = null;
  ragged: Packed['ragged'] = null;
  counts: Counts = new Uint32Array(0);
  groups: Uint32Array | null = null;

  /** Starts again from the sequences of `set`. */
  reset(set: SequenceSet): void {
    Object.assign(this, set, { words: wordCount(set) });
  }

  /**
   * Appends the rows' sequences, and returns the index of each in this list, or `EMPTY` or `HAS_UNKNOWN`. Null stands
   * for every row, in order.
   */
  append(rows: SequenceRows, groups: Uint32Array | null, rules: PackRules): Int32Array | null {
    this.makeRoom(rows, groups !== null);
    return !rules.bothStrands && this.appendAll(rows, groups, rules) ? null : this.appendEach(rows, groups, rules);
  }

  /** The fast path. False, with nothing done, where any row needs a look of its own. */
  private appendAll({ size, sequences, counts }: SequenceRows, groups: Uint32Array | null, rules: PackRules): boolean {
    const { offsets } = sequences;
    const length = offsets[1] - offsets[0];
    const isEven = !this.ragged && (this.size === 0 || length === this.maxLength) && haveLength(offsets, size, length);
    const packed = size > 0 && packColumn(sequences, size, isEven ? size * widthOf(length) : countWords(offsets, size));
    if (!packed || (packed.unknown && rules.dropUnknown)) return false;
    this.planes.set(packed.planes, 2 * this.words);
    if (packed.unknown) {
      this.unknown ??= new Int32Array(this.planes.length >>> 1);
      this.unknown.set(packed.unknown, this.words);
    }
    if (counts) this.counts.set(counts.subarray(0, size), this.size);
    else this.counts.fill(1, this.size, this.size + size);
    if (groups) this.groups?.set(groups, this.size);
    if (isEven) {
      this.maxLength = length;
      this.size += size;
      this.words += size * widthOf(length);
    }
    for (let row = 0; !isEven && row < size; row++) this.countIn(offsets[row + 1] - offsets[row]);
    return true;
  }

  private appendEach(rows: SequenceRows, groups: Uint32Array | null, rules: PackRules): Int32Array {
    const { bytes, offsets } = rows.sequences;
    const text = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    const indices = new Int32Array(rows.size);
    const { planes, counts } = this;
    for (let row = 0; row < rows.size; row++) {
      const from = offsets[row];
      const length = offsets[row + 1] - from;
      if (length === 0) {
        indices[row] = EMPTY;
        continue;
      }
      if (length > MAX_LENGTH) throw tooLong(rows, row, length);
      if (!packKnown(text, from, from + length, planes, this.words)) {
        const invalid = findInvalid(bytes, from, from + length);
        if (invalid >= 0) throw notABase(rows, row, invalid);
        if (rules.dropUnknown) {
          indices[row] = HAS_UNKNOWN;
          continue;
        }
        this.unknown ??= new Int32Array(planes.length >>> 1);
        packWithUnknown(bytes, from, from + length, planes, this.unknown, this.words);
      }
      if (rules.bothStrands) takeFirstStrand(this, this.words, length);
      counts[this.size] = rows.counts ? rows.counts[row] : 1;
      if (this.groups && groups) this.groups[this.size] = groups[row];
      indices[row] = this.size;
      this.countIn(length);
    }
    return indices;
  }

  /** Takes the words after the last sequence as one more. */
  private countIn(length: number): void {
    if (length !== this.maxLength || this.ragged) this.noteLength(length);
    this.size++;
    this.words += widthOf(length);
  }

  private noteLength(length: number): void {
    if (!this.ragged && this.size > 0) {
      const lengths = new Uint16Array(this.counts.length).fill(this.maxLength, 0, this.size);
      const starts = new Uint32Array(this.counts.length);
      for (let index = 0; index < this.size; index++) starts[index] = index * widthOf(this.maxLength);
      this.ragged = { lengths, starts };
    }
    if (length > this.maxLength) this.maxLength = length;
    if (!this.ragged) return;
    this.ragged.lengths[this.size] = length;
    this.ragged.starts[this.size] = this.words;
  }

  private makeRoom({ size: added, sequences: { offsets } }: SequenceRows, grouped: boolean): void {
    const size = this.size + added;
    const words = this.words + added + Math.min((offsets[added] - offsets[0]) >>> 5, added * widthOf(MAX_LENGTH));
    if (words > MAX_WORDS) {
      throw new HamtileError(
        'limit',
        'The input passes the limit of 1,073,741,823 packed words (one per 32 bases of a sequence). Split it by sample or group.',
      );
    }
    this.unknown &&= withRoom(this.unknown, words, this.words);
    const { planes, counts } = this;
    this.planes = withRoom(planes, 2 * words, 2 * this.words);
    this.counts = withRoom(counts, size, this.size);
    if (this.planes !== planes) release(planes);
    if (this.counts !== counts) release(counts);
    if (grouped) this.groups = withRoom(this.groups ?? new Uint32Array(0), size, this.size);
    if (!this.ragged) return;
    const { lengths, starts } = this.ragged;
    this.ragged = { lengths: withRoom(lengths, size, this.size), starts: withRoom(starts, size, this.size) };
  }
}

function haveLength(offsets: Int32Array, size: number, length: number): boolean {
  let differing = 0;
  for (let row = 0; row < size; row++) differing |= (offsets[row + 1] - offsets[row]) ^ length;
  return differing === 0;
}

function countWords(offsets: Int32Array, size: number): number {
  let words = 0;
  for (let row = 0; row < size; row++) words += widthOf(offsets[row + 1] - offsets[row]);
  return words;
}

function tooLong(rows: SequenceRows, row: number, length: number): HamtileError {
  return new HamtileError(
    'limit',
    `${rows.place(row)}: the sequence has ${length.toLocaleString('en')} bases, and the limit is 1,024. Cut the barcode out of the read first, with the extraction flags or hamtile extract.`,
  );
}

function notABase(rows: SequenceRows, row: number, offset: number): HamtileError {
  const { bytes, offsets } = rows.sequences;
  const [character] = new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes.subarray(offset, offset + 4));
  const code = (character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0');
  const shown = /[!-~]/.test(character) ? `"${character}"` : `U+${code}`;
  return new HamtileError(
    'input',
    `${rows.place(row)}: character ${offset - offsets[row] + 1} of the sequence is ${shown}, which is not a base (A, C, G, T, U, an IUPAC code, "-" or "."). Correct it, or choose another column with --column.`,
  );
}
