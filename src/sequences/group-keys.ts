import { HamtileError } from '../errors.js';
import { arrayLike, invert, take, withRoom } from './arrays.js';
import { mixHash } from './bits.js';
import { sortByKeys } from './key-sort.js';
import type { TextColumn } from './rows.js';

/**
 * A key is its cells as words that compare as their text does. A word is three bytes, the first one highest, and below
 * them how many of the three exist, or `GOES_ON` where the cell has another word.
 */
const GOES_ON = 4;
const ROWS_AHEAD = 128;
const MAX_WORDS = 2 ** 30;

/** Rows' keys end to end: that of row i is `words[starts[i] .. starts[i + 1])`. */
interface Keys {
  words: Int32Array;
  starts: Int32Array;
}

/** The distinct values of the group columns, numbered in order of first appearance until `sort` is called. */
export class GroupKeys {
  size = 0;
  /** For each group its number and then its key. Nothing starts at 0. */
  private words = new Int32Array(256);
  private used = 1;
  /** Where each group's key starts. */
  private starts = new Int32Array(64);
  /** Open addressing, as pairs of (hash, start of the key). */
  private slots: Int32Array = new Int32Array(512);
  private rowWords = new Int32Array(0);

  get byteLength(): number {
    return 4 * (this.used + this.size) + this.slots.byteLength;
  }

  /** The group number of each row. */
  number(columns: TextColumn[], rowCount: number): Uint32Array {
    const mostWords = columns.reduce(
      (sum, { offsets }) => sum + rowCount + Math.floor((offsets[rowCount] - offsets[0]) / 3),
      0,
    );
    if (this.used + rowCount + mostWords > MAX_WORDS) {
      throw new HamtileError('limit', 'The distinct group names pass the limit of 4 GB. Split the input by group.');
    }
    this.rowWords = withRoom(this.rowWords, mostWords, 0);
    this.words = withRoom(this.words, this.used + rowCount + mostWords, this.used);
    this.starts = withRoom(this.starts, this.size + rowCount, this.size);
    while (3 * (this.size + rowCount) > this.slots.length) this.slots = rehash(this.slots);
    const keys = { words: this.rowWords, starts: new Int32Array(rowCount + 1) };
    const hashes = encode(columns, keys);
    const numbers = new Uint32Array(rowCount);
    for (let from = 0; from < rowCount; from += ROWS_AHEAD) {
      const to = Math.min(rowCount, from + ROWS_AHEAD);
      prefetch(this.slots, this.words, hashes, from, to, numbers);
      for (let row = from; row < to; row++) numbers[row] = this.findOrAdd(hashes[row], keys, row);
    }
    return numbers;
  }

  /** Renumbers the groups in byte order, column by column, and returns the new number of each old one. */
  sort(): Uint32Array {
    const { words, starts } = this;
    // Distinct keys differ before either ends, so rows that still tie have a word at this level.
    const { order } = sortByKeys(this.size, (level, groups, keys, from, to) => {
      for (let index = from; index < to; index++) keys[index] = words[starts[groups[index]] + level];
      return true;
    });
    this.starts = take(starts, order);
    this.slots = new Int32Array(0);
    return invert(order);
  }

  /** One column's text for the given groups, by their present numbers. */
  spell(column: number, groups: Uint32Array): TextColumn {
    const cells = take(this.starts, groups);
    const offsets = measureCells(this.words, cells, column);
    // Words are written whole, so the last one spills into a margin.
    const bytes = new Uint8Array(offsets[groups.length] + 4);
    writeCells(this.words, cells, offsets, new DataView(bytes.buffer));
    return { bytes: bytes.subarray(0, offsets[groups.length]), offsets };
  }

  private findOrAdd(hash: number, keys: Keys, row: number): number {
    const { slots, words } = this;
    const from = keys.starts[row];
    const length = keys.starts[row + 1] - from;
    const mask = slots.length - 2;
    let slot = (hash << 1) & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot] !== hash) continue;
      const start = slots[slot + 1];
      let equal = 0;
      while (equal < length && words[start + equal] === keys.words[from + equal]) equal++;
      if (equal === length) return words[start - 1];
    }
    words[this.used++] = this.size;
    slots[slot] = hash;
    slots[slot + 1] = this.starts[this.size] = this.used;
    for (let index = 0; index < length; index++) words[this.used++] = keys.words[from + index];
    return this.size++;
  }
}

/** Fills `keys`, and returns their hashes. */
function encode(columns: TextColumn[], { words, starts }: Keys): Int32Array {
  const hashes = new Int32Array(starts.length - 1);
  for (let row = 0, used = 0; row < hashes.length; row++) {
    let hash = 0;
    for (let column = 0; column < columns.length; column++) {
      const { bytes, offsets } = columns[column];
      const end = offsets[row + 1];
      let at = offsets[row];
      for (; at + 3 < end; at += 3) {
        const word = (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | GOES_ON;
        words[used++] = word;
        hash = mixHash(hash, word);
      }
      let last = end - at;
      for (let shift = 24; at < end; at++, shift -= 8) last |= bytes[at] << shift;
      words[used++] = last;
      hash = mixHash(hash, last);
    }
    starts[row + 1] = used;
    hashes[row] = mixHash(hash, 0);
  }
  return hashes;
}

/** Reads each row's first slot and the key there. In loops without branches, the cache misses overlap. */
function prefetch(
  slots: Int32Array,
  words: Int32Array,
  hashes: Int32Array,
  from: number,
  to: number,
  scratch: Uint32Array,
): void {
  const mask = slots.length - 2;
  for (let row = from; row < to; row++) scratch[row] = slots[((hashes[row] << 1) & mask) + 1];
  for (let row = from; row < to; row++) scratch[row] = words[scratch[row]];
}

function rehash(old: Int32Array): Int32Array {
  const slots = arrayLike(old, 2 * old.length);
  const mask = slots.length - 2;
  for (let from = 0; from < old.length; from += 2) {
    if (old[from + 1] === 0) continue;
    let slot = (old[from] << 1) & mask;
    while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
    slots[slot] = old[from];
    slots[slot + 1] = old[from + 1];
  }
  return slots;
}

/** Moves each of `cells` from the start of a key to its cell in that column, and returns the offsets of their text. */
function measureCells(words: Int32Array, cells: Int32Array, column: number): Int32Array {
  const offsets = new Int32Array(cells.length + 1);
  for (let row = 0; row < cells.length; row++) {
    let at = cells[row];
    for (let skipped = 0; skipped < column; at++) if ((words[at] & 255) !== GOES_ON) skipped++;
    cells[row] = at;
    while ((words[at] & 255) === GOES_ON) at++;
    offsets[row + 1] = offsets[row] + 3 * (at - cells[row]) + (words[at] & 255);
  }
  return offsets;
}

function writeCells(words: Int32Array, cells: Int32Array, offsets: Int32Array, text: DataView): void {
  for (let row = 0; row < cells.length; row++) {
    for (let to = offsets[row], at = cells[row]; to < offsets[row + 1]; to += 3) text.setInt32(to, words[at++]);
  }
}
