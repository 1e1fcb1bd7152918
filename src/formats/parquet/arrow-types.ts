import {
  Binary,
  Bool,
  type DataType,
  DateDay,
  Decimal,
  Float16,
  Float32,
  Float64,
  Int8,
  Int16,
  Int32,
  Int64,
  Time,
  Timestamp,
  TimeUnit,
  Uint8,
  Uint16,
  Uint32,
  Uint64,
  Utf8,
} from 'apache-arrow';
import type { SchemaTree } from 'hyparquet';
import { Unsupported } from '../damage.js';

const INTEGERS = { 8: [Int8, Uint8], 16: [Int16, Uint16], 32: [Int32, Uint32], 64: [Int64, Uint64] };
const TIME_UNITS: Record<string, TimeUnit> = {
  MILLIS: TimeUnit.MILLISECOND,
  MICROS: TimeUnit.MICROSECOND,
  NANOS: TimeUnit.NANOSECOND,
};
const MAX_DIGITS = { 128: 38, 256: 76 };

export function isNested({ element, children }: SchemaTree): boolean {
  return children.length > 0 || element.repetition_type === 'REPEATED';
}

/** The Arrow type for a column. Lists, maps and structs become JSON text. A logical type outranks a converted one. */
export function arrowTypeOf(column: SchemaTree): DataType {
  const { type, converted_type: converted = '', logical_type: logical, type_length: width } = column.element;
  if (isNested(column)) return new Utf8();
  if (type === 'BOOLEAN') return new Bool();
  if (type === 'FLOAT') return new Float32();
  if (type === 'DOUBLE') return new Float64();
  if (type === 'INT96') return new Timestamp(TimeUnit.NANOSECOND);
  const meaning = logical?.type ?? converted.split('_')[0];
  if (meaning === 'DECIMAL') {
    const { scale = 0, precision = 0 } = logical?.type === 'DECIMAL' ? logical : column.element;
    if (!(precision <= MAX_DIGITS[256] && scale >= 0 && scale <= precision))
      throw new Unsupported(`decimals of ${precision} digits`);
    return new Decimal(scale, precision, precision <= MAX_DIGITS[128] ? 128 : 256);
  }
  if (type !== 'INT32' && type !== 'INT64') {
    if (meaning === 'FLOAT16' && type === 'FIXED_LEN_BYTE_ARRAY' && width === 2) return new Float16();
    return ['STRING', 'UTF8', 'JSON', 'ENUM', 'UUID'].includes(meaning) ? new Utf8() : new Binary();
  }
  const unit = TIME_UNITS[logical && 'unit' in logical ? logical.unit : converted.split('_')[1]];
  if (meaning === 'DATE' && type === 'INT32') return new DateDay();
  if (meaning === 'TIME' && unit !== undefined) return new Time(unit, type === 'INT32' ? 32 : 64);
  if (meaning === 'TIMESTAMP' && type === 'INT64' && unit !== undefined) {
    return new Timestamp(unit, logical?.type !== 'TIMESTAMP' || logical.isAdjustedToUTC ? 'UTC' : undefined);
  }
  const stated = logical?.type === 'INTEGER' ? logical.bitWidth : Number(converted.replace(/^U?INT_/, ''));
  const bits = type === 'INT64' ? 64 : stated === 8 || stated === 16 ? stated : 32;
  const isUnsigned = logical?.type === 'INTEGER' ? !logical.isSigned : converted.startsWith('UINT');
  return new INTEGERS[bits][isUnsigned ? 1 : 0]();
}
