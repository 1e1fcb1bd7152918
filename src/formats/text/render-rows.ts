import type { Data, RecordBatch } from 'apache-arrow';
import type { TextColumn } from '../../sequences/rows.js';
import { copyBytes, viewOf } from '../columns/text-column.js';

// Rows become text a column at a time: one pass adds up each row's width, and a second writes each column at its
// row's cursor. Every loop then sees one kind of array and is small enough to be compiled at once.

const CELLS_AT_ONCE = 2 ** 17;
const FEWEST_ROWS_AT_ONCE = 128;

/** A column whose nulls are written as `missing`. */
export interface IntegerCells {
  integers: Uint32Array;
  data: Data;
  missing: string;
}

/** One part of every row: fixed text, or a column that is ready to be written as it is. */
export type RowPart = string | TextColumn | IntegerCells;

/** Batches cut to a size whose text stays in the processor's cache. */
export async function* inSlices(batches: AsyncIterable<RecordBatch>): AsyncGenerator<Data[]> {
  for await (const { data, numRows, numCols } of batches) {
    const step = Math.max(FEWEST_ROWS_AT_ONCE, Math.floor(CELLS_AT_ONCE / Math.max(8, numCols)));
    for (let start = 0; start < numRows && numCols > 0; start += step) {
      const size = Math.min(step, numRows - start);
      yield size === numRows ? data.children : data.children.map((column) => column.slice(start, size));
    }
  }
}

export function renderRows(size: number, parts: RowPart[]): Buffer {
  const cursors = new Int32Array(size);
  let fixedWidth = 0;
  for (const part of parts) {
    if (typeof part === 'string') fixedWidth += Buffer.byteLength(part);
    else if ('offsets' in part) measureText(part.offsets, cursors);
    else measureIntegers(part, cursors);
  }
  const bytes = Buffer.allocUnsafe(widthsToStarts(cursors, fixedWidth));
  const view = viewOf(bytes);
  for (let index = 0; index < parts.length; index++) {
    const part = parts[index];
    if (typeof part === 'string') {
      writeFixed(viewOf(Buffer.from(part)), view, cursors);
      continue;
    }
    // A single byte after a column is written in the same pass.
    const next = parts[index + 1];
    const after = typeof next === 'string' && next.length === 1 && next < '\x80' ? next.charCodeAt(0) : -1;
    if (after >= 0) index++;
    if ('offsets' in part) writeText(viewOf(part.bytes), part.offsets, after, view, cursors);
    else writeIntegers(part, after, bytes, cursors);
  }
  return bytes;
}

function widthsToStarts(cursors: Int32Array, fixedWidth: number): number {
  let total = 0;
  for (let row = 0; row < cursors.length; row++) {
    const width = cursors[row] + fixedWidth;
    cursors[row] = total;
    total += width;
  }
  return total;
}

function measureText(offsets: Int32Array, widths: Int32Array): void {
  for (let row = 0; row < widths.length; row++) widths[row] += offsets[row + 1] - offsets[row];
}

function countDigits(value: number): number {
  if (value < 10) return 1;
  if (value < 1e5) return value < 1e3 ? (value < 100 ? 2 : 3) : value < 1e4 ? 4 : 5;
  return value < 1e7 ? (value < 1e6 ? 6 : 7) : value < 1e8 ? 8 : value < 1e9 ? 9 : 10;
}

function measureIntegers({ integers, data, missing }: IntegerCells, widths: Int32Array): void {
  const hasNulls = data.nullCount > 0;
  for (let row = 0; row < widths.length; row++) {
    widths[row] += hasNulls && !data.getValid(row) ? missing.length : countDigits(integers[row]);
  }
}

function writeIntegers(
  { integers, data, missing }: IntegerCells,
  after: number,
  bytes: Buffer,
  cursors: Int32Array,
): void {
  const hasNulls = data.nullCount > 0;
  for (let row = 0; row < cursors.length; row++) {
    let end = cursors[row];
    if (hasNulls && !data.getValid(row)) {
      for (let index = 0; index < missing.length; index++) bytes[end++] = missing.charCodeAt(index);
    } else {
      let value = integers[row];
      end += countDigits(value);
      let at = end;
      while (value >= 10) {
        const rest = (value / 10) >>> 0;
        bytes[--at] = 48 + value - 10 * rest;
        value = rest;
      }
      bytes[at - 1] = 48 + value;
    }
    if (after >= 0) bytes[end++] = after;
    cursors[row] = end;
  }
}

function writeText(from: DataView, offsets: Int32Array, after: number, to: DataView, cursors: Int32Array): void {
  for (let row = 0; row < cursors.length; row++) {
    const length = offsets[row + 1] - offsets[row];
    let end = cursors[row];
    copyBytes(from, offsets[row], length, to, end);
    end += length;
    if (after >= 0) to.setUint8(end++, after);
    cursors[row] = end;
  }
}

function writeFixed(text: DataView, to: DataView, cursors: Int32Array): void {
  const length = text.byteLength;
  for (let row = 0; row < cursors.length; row++) {
    copyBytes(text, 0, length, to, cursors[row]);
    cursors[row] += length;
  }
}

/** Whether any row of the column holds one of these bytes. */
export function containsAny({ bytes, offsets }: TextColumn, wanted: readonly number[]): boolean {
  const used = Buffer.from(bytes.buffer, bytes.byteOffset + offsets[0], offsets[offsets.length - 1] - offsets[0]);
  return wanted.some((byte) => used.includes(byte));
}
