import { isUtf8 } from 'node:buffer';
import { type Data, DataType } from 'apache-arrow';
import type { TextColumn } from '../../sequences/rows.js';
import { plainToText, plainValues } from './plain-value.js';
import {
  copyBytes,
  gatherText,
  rewriteText,
  textAt,
  textFromStrings,
  utf8Data,
  validityOf,
  viewOf,
} from './text-column.js';

const SAMPLE_CELLS = 32;

const dictionaryTexts = new WeakMap<object, TextColumn>();

/** Whether a type's values are text or bytes, directly or through a dictionary. */
export function holdsText(type: DataType): boolean {
  if (DataType.isDictionary(type)) return holdsText(type.dictionary);
  return hasOffsets(type) || hasViews(type) || DataType.isFixedSizeBinary(type);
}

function hasOffsets(type: DataType): boolean {
  return DataType.isUtf8(type) || DataType.isLargeUtf8(type) || DataType.isBinary(type) || DataType.isLargeBinary(type);
}

function hasViews(type: DataType): boolean {
  return DataType.isUtf8View(type) || DataType.isBinaryView(type);
}

/** A column of any Arrow type as text, with an empty row for each null. Utf8 is not copied. */
export function toText(data: Data): TextColumn {
  if (data.length === 0) return textFromStrings([]);
  if (hasOffsets(data.type) || DataType.isFixedSizeBinary(data.type)) return fromOffsets(data);
  if (hasViews(data.type)) return fromViews(data);
  if (DataType.isDictionary(data.type)) return fromDictionary(data);
  const value = plainValues(data);
  return textFromStrings(Array.from({ length: data.length }, (_, row) => plainToText(value(row))));
}

/** A column of any Arrow type as a Utf8 column with the same nulls. Bytes that are not UTF-8 become U+FFFD. */
export function toUtf8Data(data: Data): Data {
  if (DataType.isUtf8(data.type)) return data;
  const text = toText(data);
  const { bytes, offsets } = text;
  const startsInside = (start: number): boolean => (bytes[start] & 0xc0) === 0x80;
  const isSound = isUtf8(bytes.subarray(offsets[0], offsets[data.length])) && !offsets.some(startsInside);
  return utf8Data(isSound ? text : rewriteText(text, () => true, String), validityOfValues(data));
}

/** The bitmap of the rows that have a value, or undefined if all do. A dictionary's entries can be null too. */
export function validityOfValues(data: Data): Uint8Array | undefined {
  const { type, length, dictionary, values } = data;
  if (DataType.isNull(type)) return validityOf(length, () => false);
  if (dictionary?.nullCount)
    return validityOf(length, (row) => data.getValid(row) && dictionary.isValid(Number(values[row])));
  return data.nullCount > 0 ? validityOf(length, (row) => data.getValid(row)) : undefined;
}

/** The first cells of a column that are not empty. */
export function sampleText(data: Data): string[] {
  const text = toText(data.slice(0, Math.min(data.length, (holdsText(data.type) ? 128 : 1) * SAMPLE_CELLS)));
  const cells: string[] = [];
  for (let row = 0; row + 1 < text.offsets.length && cells.length < SAMPLE_CELLS; row++) {
    if (text.offsets[row + 1] > text.offsets[row]) cells.push(textAt(text, row).trim().slice(0, 1024));
  }
  return cells;
}

function fromOffsets(data: Data): TextColumn {
  const given: Int32Array | BigInt64Array =
    data.valueOffsets?.subarray(0, data.length + 1) ??
    new Int32Array(data.length + 1).map((_, row) => row * data.stride);
  const offsets = given instanceof Int32Array ? given : rebased(given);
  const bytes: Uint8Array = given instanceof Int32Array ? data.values : data.values.subarray(Number(given[0]));
  if (data.nullCount === 0) return { bytes, offsets };
  // Arrow lets a null row keep bytes of its own.
  const spans = new Int32Array(2 * data.length);
  for (let row = 0; row < data.length; row++) {
    if (!data.getValid(row)) continue;
    spans[2 * row] = offsets[row];
    spans[2 * row + 1] = offsets[row + 1];
  }
  return gatherText(bytes, spans);
}

function rebased(wide: BigInt64Array): Int32Array {
  const words = new Int32Array(wide.buffer, wide.byteOffset, 2 * wide.length);
  const offsets = new Int32Array(wide.length);
  for (let row = 0; row < offsets.length; row++) offsets[row] = words[2 * row] - words[0];
  return offsets;
}

/** A view is 16 bytes: a length, then the text itself if it has up to 12 bytes, else a prefix, a buffer and an offset. */
function fromViews(data: Data): TextColumn {
  const views = viewOf(data.values);
  const buffers = data.variadicBuffers.map(viewOf);
  const offsets = new Int32Array(data.length + 1);
  for (let row = 0; row < data.length; row++) {
    offsets[row + 1] = offsets[row] + (data.getValid(row) ? views.getInt32(16 * row, true) : 0);
  }
  const bytes = Buffer.allocUnsafe(offsets[data.length]);
  const to = viewOf(bytes);
  for (let row = 0, at = 0; row < data.length; row++, at += 16) {
    const length = offsets[row + 1] - offsets[row];
    if (length <= 12) copyBytes(views, at + 4, length, to, offsets[row]);
    else copyBytes(buffers[views.getInt32(at + 8, true)], views.getInt32(at + 12, true), length, to, offsets[row]);
  }
  return { bytes, offsets };
}

function fromDictionary(data: Data): TextColumn {
  const key = data.dictionary ?? data;
  const entries = dictionaryTexts.get(key) ?? concatenateText((data.dictionary?.data ?? []).map(toText));
  dictionaryTexts.set(key, entries);
  const spans = new Int32Array(2 * data.length);
  for (let row = 0; row < data.length; row++) {
    if (!data.getValid(row)) continue;
    const index = Number(data.values[row]);
    spans[2 * row] = entries.offsets[index];
    spans[2 * row + 1] = entries.offsets[index + 1];
  }
  return gatherText(entries.bytes, spans);
}

export function concatenateText(columns: TextColumn[]): TextColumn {
  if (columns.length === 1) return columns[0];
  const offsets = new Int32Array(columns.reduce((rows, column) => rows + column.offsets.length - 1, 1));
  let row = 0;
  const pieces = columns.map(({ bytes, offsets: own }) => {
    for (let index = 1; index < own.length; index++, row++)
      offsets[row + 1] = offsets[row] + own[index] - own[index - 1];
    return bytes.subarray(own[0], own[own.length - 1]);
  });
  return { bytes: Buffer.concat(pieces), offsets };
}

/** A column of whole numbers as unsigned 32-bit values, or undefined where one does not fit. Nulls hold any value. */
export function toUint32(data: Data): Uint32Array | undefined {
  const { type, length, values } = data;
  if (values instanceof Float64Array && DataType.isFloat(type)) {
    const whole = new Uint32Array(values.subarray(0, length));
    return whole.every((value, row) => value === values[row]) ? whole : undefined;
  }
  if (!DataType.isInt(type)) return undefined;
  if (type.bitWidth < 64) {
    const narrow = values.subarray(0, length);
    if (type.isSigned) for (let row = 0; row < length; row++) if (narrow[row] < 0) return undefined;
    return narrow instanceof Uint32Array ? narrow : new Uint32Array(narrow);
  }
  const words = new Uint32Array(values.buffer, values.byteOffset, 2 * length);
  const low = new Uint32Array(length);
  let high = 0;
  for (let row = 0; row < length; row++) {
    low[row] = words[2 * row];
    high |= words[2 * row + 1];
  }
  return high === 0 ? low : undefined;
}
