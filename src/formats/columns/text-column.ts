import { Bool, type Data, makeData, Utf8 } from 'apache-arrow';
import type { TextColumn } from '../../sequences/rows.js';
import { asBuffer } from '../byte-stream.js';

export function textAt({ bytes, offsets }: TextColumn, row: number): string {
  return asBuffer(bytes).toString('utf8', offsets[row], offsets[row + 1]);
}

export function textFromStrings(strings: readonly string[]): TextColumn {
  const joined = strings.join('');
  const offsets = new Int32Array(strings.length + 1);
  if (Buffer.byteLength(joined) === joined.length) {
    for (let row = 0; row < strings.length; row++) offsets[row + 1] = offsets[row] + strings[row].length;
    return { bytes: Buffer.from(joined, 'latin1'), offsets };
  }
  const pieces = strings.map((string) => Buffer.from(string));
  for (let row = 0; row < strings.length; row++) offsets[row + 1] = offsets[row] + pieces[row].length;
  return { bytes: Buffer.concat(pieces), offsets };
}

/** An Arrow validity bitmap: bit i is set where row i has a value. */
export function validityOf(size: number, isValid: (row: number) => boolean): Uint8Array | undefined {
  const bitmap = new Uint8Array((size + 7) >> 3);
  let nulls = 0;
  for (let row = 0; row < size; row++) {
    if (isValid(row)) bitmap[row >> 3] |= 1 << (row & 7);
    else nulls++;
  }
  return nulls > 0 ? bitmap : undefined;
}

export function utf8Data({ bytes, offsets }: TextColumn, nullBitmap?: Uint8Array): Data<Utf8> {
  return makeData({ type: new Utf8(), length: offsets.length - 1, valueOffsets: offsets, data: bytes, nullBitmap });
}

export function utf8DataFromStrings(strings: readonly (string | null)[]): Data<Utf8> {
  const text = textFromStrings(strings.map((string) => string ?? ''));
  return utf8Data(
    text,
    validityOf(strings.length, (row) => strings[row] !== null),
  );
}

export function boolData(length: number, isTrue: (row: number) => boolean, nullBitmap?: Uint8Array): Data<Bool> {
  const data = validityOf(length, isTrue) ?? new Uint8Array((length + 7) >> 3).fill(255);
  return makeData({ type: new Bool(), length, nullBitmap, data });
}

export function viewOf(bytes: ArrayBufferView): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Copies a short run of bytes, for which a call of `TypedArray.set` would cost more than the copying. */
export function copyBytes(from: DataView, start: number, length: number, to: DataView, at: number): void {
  if (length < 4) {
    for (let index = 0; index < length; index++) to.setUint8(at + index, from.getUint8(start + index));
    return;
  }
  const last = length - 4;
  let index = 0;
  for (; index + 4 < last; index += 8) {
    to.setInt32(at + index, from.getInt32(start + index, true), true);
    to.setInt32(at + index + 4, from.getInt32(start + index + 4, true), true);
  }
  if (index < last) to.setInt32(at + index, from.getInt32(start + index, true), true);
  to.setInt32(at + last, from.getInt32(start + last, true), true);
}

/** A column whose row i is `bytes[spans[2i] .. spans[2i + 1])`. */
export function gatherText(bytes: Uint8Array, spans: Int32Array): TextColumn {
  const size = spans.length >> 1;
  let total = 0;
  for (let row = 0; row < size; row++) total += spans[2 * row + 1] - spans[2 * row];
  const gathered = Buffer.allocUnsafe(total);
  const offsets = new Int32Array(size + 1);
  const from = viewOf(bytes);
  const to = viewOf(gathered);
  for (let row = 0; row < size; row++) {
    const length = spans[2 * row + 1] - spans[2 * row];
    copyBytes(from, spans[2 * row], length, to, offsets[row]);
    offsets[row + 1] = offsets[row] + length;
  }
  return { bytes: gathered, offsets };
}

/** The column with `change` applied to the rows that `applies` picks. Other rows never become strings. */
export function rewriteText(
  column: TextColumn,
  applies: (row: number) => boolean,
  change: (text: string, row: number) => string,
): TextColumn {
  const size = column.offsets.length - 1;
  const offsets = new Int32Array(size + 1);
  const pieces: Uint8Array[] = [];
  let kept = 0;
  for (let row = 0; row < size; row++) {
    let length = column.offsets[row + 1] - column.offsets[row];
    if (applies(row)) {
      const changed = Buffer.from(change(textAt(column, row), row));
      pieces.push(column.bytes.subarray(column.offsets[kept], column.offsets[row]), changed);
      kept = row + 1;
      length = changed.length;
    }
    offsets[row + 1] = offsets[row] + length;
  }
  if (kept === 0) return column;
  pieces.push(column.bytes.subarray(column.offsets[kept], column.offsets[size]));
  return { bytes: Buffer.concat(pieces), offsets };
}

export function rowCountOf({ offsets }: TextColumn): number {
  return offsets.length - 1;
}

/** The listed rows, in that order. */
export function takeText({ bytes, offsets }: TextColumn, rows: ArrayLike<number>): TextColumn {
  const spans = new Int32Array(2 * rows.length);
  for (let index = 0; index < rows.length; index++) {
    spans[2 * index] = offsets[rows[index]];
    spans[2 * index + 1] = offsets[rows[index] + 1];
  }
  return gatherText(bytes, spans);
}

/** The rows from `from` up to `to`, without a copy. */
export function sliceText({ bytes, offsets }: TextColumn, from: number, to: number): TextColumn {
  return { bytes, offsets: offsets.subarray(from, to + 1) };
}

/** The row that holds the byte at `at`. */
export function rowOfByte({ offsets }: TextColumn, at: number): number {
  return offsets.findIndex((offset) => offset > at) - 1;
}
