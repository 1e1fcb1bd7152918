import { Data, DataType } from 'apache-arrow';
import type { TextColumn } from '../../sequences/rows.js';
import { asBuffer } from '../byte-stream.js';
import { concatenateText } from '../columns/cast.js';
import { boolData, textFromStrings, validityOf } from '../columns/text-column.js';
import { type Values, valuesOf, wordsOf } from './page-values.js';
import { type Leaf, type PageSettings, pagesOf } from './pages.js';

/** The Julian day of 1 January 1970. */
const EPOCH_DAY = 2_440_588;
const NANOSECONDS_PER_DAY = 86_400_000_000_000n;

/** A column that is not nested, from its pages straight into Arrow's buffers. */
export function readFlatColumn(
  chunk: Uint8Array,
  leaf: Leaf,
  type: DataType,
  size: number,
  settings: PageSettings,
): Data {
  const { element } = leaf;
  const pieces: Values[] = [];
  let dictionary: Values | undefined;
  let isPresent: Uint8Array | undefined;
  let [rows, present] = [0, 0];
  for (const page of pagesOf(chunk, leaf, settings)) {
    const values = valuesOf(page, element, dictionary, settings.admit);
    if (page.isDictionary) {
      dictionary = values;
      continue;
    }
    if (rows + page.size > size) throw new Error('a column has too many rows');
    if (page.levels) {
      isPresent ??= new Uint8Array(size).fill(1);
      isPresent.set(page.levels, rows);
    }
    pieces.push(values);
    rows += page.size;
    present += page.present;
  }
  if (rows !== size) throw new Error('rows are missing');
  const validity = isPresent && validityOf(size, (row) => isPresent?.[row] === 1);
  const make = (values: ArrayBufferView, offsets?: Int32Array): Data =>
    new Data(type, 0, size, size - present, [offsets, values, validity ?? new Uint8Array(0)]);
  const words = wordsOf(element);
  if (words > 0) return make(fromWords(joinWords(pieces as Int32Array[], words, size, isPresent), words, type));
  let text = concatenateText(pieces as TextColumn[]);
  if (element.logical_type?.type === 'UUID') text = spellUuids(text);
  const offsets = isPresent ? spreadOffsets(text.offsets, isPresent) : text.offsets;
  if (DataType.isUtf8(type) || DataType.isBinary(type)) return make(text.bytes, offsets);
  return make(fromBytes({ bytes: text.bytes, offsets }, type));
}

/** The pages' values end to end, with zeros for the rows that have none. */
function joinWords(pieces: Int32Array[], words: number, size: number, isPresent?: Uint8Array): Int32Array {
  const joined = new Int32Array(words * size);
  let end = 0;
  for (const piece of pieces) {
    joined.set(piece, end);
    end += piece.length;
  }
  // From the back, so that no value is overwritten before it has moved.
  for (let row = size - 1; isPresent && row >= 0; row--) {
    for (let word = words - 1; word >= 0; word--) joined[words * row + word] = isPresent[row] ? joined[--end] : 0;
  }
  return joined;
}

function spreadOffsets(dense: Int32Array, isPresent: Uint8Array): Int32Array {
  const offsets = new Int32Array(isPresent.length + 1);
  for (let row = 0, seen = 0; row < isPresent.length; row++) {
    seen += isPresent[row];
    offsets[row + 1] = dense[seen];
  }
  return offsets;
}

function fromWords(values: Int32Array, words: number, type: DataType): ArrayBufferView {
  const size = values.length / words;
  if (DataType.isBool(type)) return boolData(size, (row) => values[row] !== 0).values;
  if (DataType.isInt(type) && type.bitWidth < 32) return new (type as DataType).ArrayType(values);
  if (DataType.isDecimal(type)) {
    const wide = type.bitWidth / 32;
    return new Uint32Array(wide * size).map((_, at) => {
      const first = words * Math.floor(at / wide);
      return at % wide < words ? values[first + (at % wide)] : values[first + words - 1] >> 31;
    });
  }
  if (words < 3) return new type.ArrayType(values.buffer);
  // INT96 is the nanoseconds since midnight, and then the Julian day.
  return new BigInt64Array(size).map((_, row) => {
    const time = BigInt((values[3 * row] >>> 0) + 2 ** 32 * values[3 * row + 1]);
    return BigInt(values[3 * row + 2] - EPOCH_DAY) * NANOSECONDS_PER_DAY + time;
  });
}

/** A float of 16 bits has its low byte first, and a decimal is in two's complement with its high byte first. */
function fromBytes({ bytes, offsets }: TextColumn, type: DataType): ArrayBufferView {
  const width = DataType.isDecimal(type) ? type.bitWidth / 8 : 2;
  const values = new Uint8Array(width * (offsets.length - 1));
  for (let row = 0; row + 1 < offsets.length; row++) {
    const [start, end] = [offsets[row], offsets[row + 1]];
    for (let byte = 0; byte < width && end > start; byte++) {
      if (width === 2) values[2 * row + byte] = bytes[start + byte];
      else values[width * row + byte] = byte < end - start ? bytes[end - 1 - byte] : -(bytes[start] >> 7);
    }
  }
  return new type.ArrayType(values.buffer);
}

function spellUuids({ bytes, offsets }: TextColumn): TextColumn {
  const spell = (start: number, row: number): string =>
    asBuffer(bytes)
      .toString('hex', start, offsets[row + 1])
      .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  return textFromStrings(Array.from(offsets.subarray(0, -1), spell));
}
