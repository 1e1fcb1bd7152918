import { HamtileError } from '../errors.js';
import { invert, withRoom } from './arrays.js';
import { mixHash } from './bits.js';
import { withHugePages } from './huge-pages.js';
import { sortByKeys } from './key-sort.js';
import type { TextColumn } from './rows.js';

const MAX_TEXT_BYTES = 2 ** 31 - 1;

/** The distinct values of the group columns, numbered in order of first appearance until `sort` is called. */
export class GroupKeys {
  size = 0;
  private readonly columnCount: number;
  /** Cell `c` of group `g` is `bytes[offsets[g * columnCount + c] .. offsets[g * columnCount + c + 1])`. */
  private bytes = new Uint8Array(1024);
  private offsets = new Int32Array(256);
  /** Open addressing, as pairs of (hash, group + 1). */
  private slots = new Int32Array(512);
  private order: Uint32Array | null = null;

  constructor(columnCount: number) {
    this.columnCount = columnCount;
  }

  get byteLength(): number {
    const cells = this.size * this.columnCount;
    return this.offsets[cells] + 4 * cells + this.slots.byteLength;
  }

  /** The group number of each row. */
  number(columns: TextColumn[], rowCount: number): Uint32Array {
    const hashes = new Int32Array(rowCount);
    for (const column of columns) hashColumn(column, hashes);
    while (4 * (this.size + rowCount) > this.slots.length) this.growSlots();
    const { slots } = this;
    const mask = slots.length - 2;
    // A guess from each row's first slot, in a loop of its own so that the cache misses overlap.
    const numbers = new Uint32Array(rowCount);
    for (let row = 0; row < rowCount; row++) {
      const slot = (hashes[row] << 1) & mask;
      numbers[row] = slots[slot] === hashes[row] ? slots[slot + 1] : 0;
    }
    for (let row = 0; row < rowCount; row++) {
      const guess = numbers[row] - 1;
      numbers[row] = guess >= 0 && this.equals(guess, columns, row) ? guess : this.findOrAdd(hashes[row], columns, row);
    }
    return numbers;
  }

  /** Renumbers the groups in byte order, column by column, and returns the new number of each old one. */
  sort(): Uint32Array {
    const { bytes, offsets, columnCount } = this;
    // Rows that tie have read the same bytes, so each keeps a cursor. A key is three bytes and how many of them exist.
    const columns = new Uint32Array(this.size);
    const read = new Uint32Array(this.size);
    this.order = sortByKeys(this.size, (_level, order, keys, from, to) => {
      let goesOn = false;
      for (let index = from; index < to; index++) {
        const group = order[index];
        let key = 0;
        if (columns[group] < columnCount) {
          const cell = group * columnCount + columns[group];
          const at = offsets[cell] + read[group];
          const left = offsets[cell + 1] - at;
          key = Math.min(left, 4);
          for (let byte = 0; byte < 3 && byte < left; byte++) key |= bytes[at + byte] << (24 - 8 * byte);
          read[group] = left > 3 ? read[group] + 3 : 0;
          if (left <= 3) columns[group]++;
          goesOn = true;
        }
        keys[index] = key;
      }
      return goesOn;
    }).order;
    this.slots = new Int32Array(0);
    return invert(this.order);
  }

  /** One column's text for the given groups, by their present numbers. */
  spell(column: number, groups: Uint32Array): TextColumn {
    const offsets = new Int32Array(groups.length + 1);
    const starts = new Int32Array(groups.length);
    for (let row = 0; row < groups.length; row++) {
      const cell = (this.order ? this.order[groups[row]] : groups[row]) * this.columnCount + column;
      starts[row] = this.offsets[cell];
      offsets[row + 1] = offsets[row] + this.offsets[cell + 1] - starts[row];
    }
    const bytes = new Uint8Array(offsets[groups.length]);
    for (let row = 0; row < groups.length; row++) {
      for (let to = offsets[row], from = starts[row]; to < offsets[row + 1]; ) bytes[to++] = this.bytes[from++];
    }
    return { bytes, offsets };
  }

  private findOrAdd(hash: number, columns: TextColumn[], row: number): number {
    const { slots } = this;
    const mask = slots.length - 2;
    let slot = (hash << 1) & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot] === hash && this.equals(slots[slot + 1] - 1, columns, row)) return slots[slot + 1] - 1;
    }
    let cell = this.size * this.columnCount;
    this.offsets = withRoom(this.offsets, cell + this.columnCount + 1, cell + 1);
    for (const { bytes, offsets } of columns) {
      let to = this.offsets[cell];
      const end = to + offsets[row + 1] - offsets[row];
      if (end > MAX_TEXT_BYTES) {
        throw new HamtileError('limit', 'The distinct group names pass the limit of 2 GB. Split the input by group.');
      }
      this.bytes = withRoom(this.bytes, end, to);
      for (let from = offsets[row]; to < end; ) this.bytes[to++] = bytes[from++];
      this.offsets[++cell] = end;
    }
    slots[slot] = hash;
    slots[slot + 1] = ++this.size;
    return this.size - 1;
  }

  private equals(group: number, columns: TextColumn[], row: number): boolean {
    for (let column = 0; column < columns.length; column++) {
      const { bytes, offsets } = columns[column];
      let at = this.offsets[group * this.columnCount + column];
      const end = this.offsets[group * this.columnCount + column + 1];
      let from = offsets[row];
      if (offsets[row + 1] - from !== end - at) return false;
      while (at < end) if (this.bytes[at++] !== bytes[from++]) return false;
    }
    return true;
  }

  private growSlots(): void {
    const old = this.slots;
    const slots = withHugePages(new Int32Array(2 * old.length));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}

function hashColumn({ bytes, offsets }: TextColumn, hashes: Int32Array): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  for (let row = 0; row < hashes.length; row++) {
    const end = offsets[row + 1];
    let at = offsets[row];
    let hash = mixHash(hashes[row], end - at);
    for (; at + 4 <= end; at += 4) hash = mixHash(hash, view.getInt32(at, true));
    let tail = 0;
    for (; at < end; at++) tail = (tail << 8) | bytes[at];
    hashes[row] = mixHash(mixHash(hash, tail), 0);
  }
}
