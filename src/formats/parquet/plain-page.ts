import { type Data, DataType, DateUnit, Precision, TimeUnit } from 'apache-arrow';
import type { SchemaElement } from 'hyparquet-writer';
import type { TextColumn } from '../../sequences/rows.js';
import { toText, toUtf8Data, validityOfValues } from '../columns/cast.js';
import { MILLISECONDS_PER_DAY } from '../columns/plain-value.js';
import { boolData, copyBytes, viewOf } from '../columns/text-column.js';
import { rowRange } from '../reads/read-batch.js';

export type StoredType = Omit<SchemaElement, 'name'>;

const TIME_UNITS = ['MILLIS', 'MILLIS', 'MICROS', 'NANOS'] as const;

/** Types that are not listed here become text. */
export function storedType(type: DataType): StoredType {
  if (DataType.isBool(type)) return { type: 'BOOLEAN' };
  if (DataType.isInt(type)) {
    const { bitWidth, isSigned } = type;
    return {
      type: bitWidth === 64 ? 'INT64' : 'INT32',
      converted_type: `${isSigned ? '' : 'U'}INT_${bitWidth}`,
    };
  }
  if (DataType.isFloat(type)) {
    if (type.precision === Precision.HALF)
      return { type: 'FIXED_LEN_BYTE_ARRAY', type_length: 2, logical_type: { type: 'FLOAT16' } };
    return { type: type.precision === Precision.DOUBLE ? 'DOUBLE' : 'FLOAT' };
  }
  if (DataType.isDate(type)) return { type: 'INT32', converted_type: 'DATE' };
  if (DataType.isTimestamp(type)) {
    const isAdjustedToUTC = Boolean(type.timezone);
    return { type: 'INT64', logical_type: { type: 'TIMESTAMP', unit: TIME_UNITS[type.unit], isAdjustedToUTC } };
  }
  if (DataType.isDecimal(type) && type.scale >= 0 && type.scale <= type.precision) {
    const { scale, precision, bitWidth } = type;
    return { type: 'FIXED_LEN_BYTE_ARRAY', type_length: bitWidth / 8, converted_type: 'DECIMAL', scale, precision };
  }
  if (
    DataType.isBinary(type) ||
    DataType.isLargeBinary(type) ||
    DataType.isBinaryView(type) ||
    DataType.isFixedSizeBinary(type)
  )
    return { type: 'BYTE_ARRAY' };
  return { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } };
}

/** The content of a page: which rows have a value, and then those values in the plain encoding. */
export function plainPage(data: Data, stored: StoredType): { bytes: Uint8Array; nulls: number } {
  const validity = validityOfValues(data);
  const all = rowRange(0, data.length);
  const rows = validity ? all.filter((row) => (validity[row >> 3] >> (row & 7)) & 1) : all;
  const levels = definitionLevels(data.length, validity);
  const nulls = data.length - rows.length;
  if (stored.type !== 'BYTE_ARRAY') return { bytes: Buffer.concat([levels, fixedValues(data, rows)]), nulls };
  return { bytes: withLengths(levels, toText(stored.converted_type ? toUtf8Data(data) : data), rows), nulls };
}

/** Their length and then one run: of ones or, with nulls, of packed bits, which lie as in Arrow's bitmap. */
function definitionLevels(size: number, validity: Uint8Array | undefined): Uint8Array {
  const header: number[] = [];
  for (let left = validity ? 2 * validity.length + 1 : 2 * size; left > 0; left >>>= 7)
    header.push((left & 127) | (left > 127 ? 128 : 0));
  const levels = Buffer.concat([Buffer.alloc(4), Buffer.from(header), validity ?? Buffer.of(1)]);
  levels.writeUInt32LE(levels.length - 4);
  return levels;
}

function withLengths(levels: Uint8Array, { bytes, offsets }: TextColumn, rows: Int32Array): Uint8Array {
  // A null's row is empty.
  const page = Buffer.allocUnsafe(levels.length + 4 * rows.length + offsets[offsets.length - 1] - offsets[0]);
  page.set(levels);
  const [from, to] = [viewOf(bytes), viewOf(page)];
  for (let index = 0, at = levels.length; index < rows.length; index++) {
    const start = offsets[rows[index]];
    const length = offsets[rows[index] + 1] - start;
    to.setInt32(at, length, true);
    copyBytes(from, start, length, to, at + 4);
    at += 4 + length;
  }
  return page;
}

function fixedValues(data: Data, rows: Int32Array): Uint8Array {
  const { type, offset, length, stride } = data;
  if (DataType.isBool(type)) {
    const bit = (at: number): boolean => ((data.values[at >> 3] >> (at & 7)) & 1) === 1;
    return boolData(rows.length, (index) => bit(offset + rows[index])).values;
  }
  let values = data.values.subarray(0, length * stride);
  if (DataType.isInt(type) && type.bitWidth < 32) values = new Int32Array(values);
  if (DataType.isDate(type) && type.unit === DateUnit.MILLISECOND)
    values = Int32Array.from(values, (time) => Math.floor(Number(time) / MILLISECONDS_PER_DAY));
  if (DataType.isTimestamp(type) && type.unit === TimeUnit.SECOND) values = values.map((time: bigint) => 1000n * time);
  if (rows.length === length && !DataType.isDecimal(type))
    return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  const width = values.byteLength / length;
  const picked = new Uint8Array(width * rows.length);
  const [from, to] = [viewOf(values), viewOf(picked)];
  for (let index = 0; index < rows.length; index++) {
    copyBytes(from, width * rows[index], width, to, width * index);
    // A decimal has its high byte first.
    if (DataType.isDecimal(type)) picked.subarray(width * index, width * (index + 1)).reverse();
  }
  return picked;
}
