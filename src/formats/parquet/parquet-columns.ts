import {
  Bool,
  type Data,
  DataType,
  DateDay,
  Float32,
  Float64,
  Int8,
  Int16,
  Int32,
  Int64,
  makeData,
  Timestamp,
  TimeUnit,
  Uint8,
  Uint16,
  Uint32,
  Uint64,
  Utf8,
} from 'apache-arrow';
import type { ParquetParsers, SchemaTree } from 'hyparquet';
import { asBuffer } from '../byte-stream.js';
import { instant } from '../columns/plain-value.js';
import { boolData, utf8Data, utf8DataFromStrings, validityOf } from '../columns/text-column.js';

const INTEGERS = { 8: [Int8, Uint8], 16: [Int16, Uint16], 32: [Int32, Uint32], 64: [Int64, Uint64] };
const TIME_UNITS = { MILLIS: TimeUnit.MILLISECOND, MICROS: TimeUnit.MICROSECOND, NANOS: TimeUnit.NANOSECOND };

/** A date or a time as its stored number, which a `Date` would round. */
class Moment {
  readonly ticks: bigint | number;
  readonly #decimals: number;

  constructor(ticks: bigint | number, decimals: number) {
    this.ticks = ticks;
    this.#decimals = decimals;
  }

  toJSON(): string {
    if (typeof this.ticks === 'bigint') return instant(this.ticks, this.#decimals);
    return instant(BigInt(this.ticks) * 86_400n, 0).replace(/T.*/, '');
  }
}

/** Keeps text as bytes, on their way into an Arrow column. */
export const PARSERS: Partial<ParquetParsers> = {
  stringFromBytes: (bytes) => bytes,
  jsonFromBytes: (bytes) => bytes,
  dateFromDays: (days) => new Moment(days, 0),
  timestampFromMilliseconds: (ticks) => new Moment(ticks, 3),
  timestampFromMicroseconds: (ticks) => new Moment(ticks, 6),
  timestampFromNanoseconds: (ticks) => new Moment(ticks, 9),
};

/** The Arrow type for a column. Lists, maps and structs become JSON text. */
export function arrowTypeOf({ element, children }: SchemaTree): DataType {
  const { type, converted_type: converted, logical_type: logical } = element;
  if (children.length > 0 || element.repetition_type === 'REPEATED') return new Utf8();
  if (converted === 'DECIMAL' || logical?.type === 'FLOAT16' || type === 'DOUBLE') return new Float64();
  if (converted === 'DATE') return new DateDay();
  if (logical?.type === 'TIMESTAMP') {
    return new Timestamp(TIME_UNITS[logical.unit], logical.isAdjustedToUTC ? 'UTC' : undefined);
  }
  if (converted === 'TIMESTAMP_MILLIS') return new Timestamp(TimeUnit.MILLISECOND, 'UTC');
  if (converted === 'TIMESTAMP_MICROS') return new Timestamp(TimeUnit.MICROSECOND, 'UTC');
  if (type === 'INT96') return new Timestamp(TimeUnit.NANOSECOND);
  if (type === 'FLOAT') return new Float32();
  if (type === 'BOOLEAN') return new Bool();
  if (type !== 'INT32' && type !== 'INT64') return new Utf8();
  const stated = logical?.type === 'INTEGER' ? logical.bitWidth : Number(converted?.replace(/^U?INT_/, ''));
  const bits = type === 'INT64' ? 64 : stated === 8 || stated === 16 ? stated : 32;
  const isUnsigned = logical?.type === 'INTEGER' ? !logical.isSigned : converted?.startsWith('UINT');
  return new INTEGERS[bits][isUnsigned ? 1 : 0]();
}

export function arrowColumn(values: ArrayLike<unknown>, type: DataType): Data {
  const { length } = values;
  const nullBitmap = validityOf(length, (row) => values[row] !== null && values[row] !== undefined);
  if (DataType.isUtf8(type)) return textColumn(values, nullBitmap);
  if (DataType.isBool(type)) return boolData(length, (row) => values[row] === true, nullBitmap);
  const data = new type.ArrayType(length);
  for (let row = 0; row < length; row++) {
    const value = values[row];
    if (value !== null && value !== undefined) data[row] = value instanceof Moment ? value.ticks : value;
  }
  return makeData({ type: type as Int32, length, nullBitmap, data });
}

function textColumn(values: ArrayLike<unknown>, nullBitmap: Uint8Array | undefined): Data {
  const offsets = new Int32Array(values.length + 1);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value instanceof Uint8Array) offsets[row + 1] = offsets[row] + value.length;
    else if (value === null || value === undefined) offsets[row + 1] = offsets[row];
    else return utf8DataFromStrings(Array.from(values, asText));
  }
  const bytes = Buffer.allocUnsafe(offsets[values.length]);
  for (let row = 0; row < values.length; row++) if (values[row]) bytes.set(values[row] as Uint8Array, offsets[row]);
  return utf8Data({ bytes, offsets }, nullBitmap);
}

function asText(value: unknown): string | null {
  if (value === null || value === undefined || typeof value === 'string') return value ?? null;
  return JSON.stringify(value, function (this: Record<string, unknown>, key, item) {
    const given = this[key];
    if (given instanceof Uint8Array) return asBuffer(given).toString();
    if (typeof item === 'bigint') return Number.isSafeInteger(Number(item)) ? Number(item) : String(item);
    return item ?? null;
  });
}
