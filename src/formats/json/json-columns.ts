import { Bool, type Data, DataType, Float64, makeData, Utf8 } from 'apache-arrow';
import { boolData, utf8DataFromStrings, validityOf } from '../columns/text-column.js';

const isAbsent = (value: unknown): boolean => value === null || value === undefined;

/** Numbers and booleans keep their type where a column has nothing else. All other columns are text. */
export function typeOfValues(values: unknown[]): DataType {
  const kind = typeof values.find((value) => !isAbsent(value));
  if (kind === 'string' || values.some((value) => typeof value !== kind && !isAbsent(value))) return new Utf8();
  return kind === 'number' ? new Float64() : kind === 'boolean' ? new Bool() : new Utf8();
}

/** `refuse` gives the error for a row whose value is not of the type. */
export function columnOfValues(values: unknown[], type: DataType, refuse: (row: number) => Error): Data {
  if (DataType.isUtf8(type)) {
    return utf8DataFromStrings(
      values.map((value) => (typeof value === 'string' ? value : isAbsent(value) ? null : JSON.stringify(value))),
    );
  }
  const kind = DataType.isBool(type) ? 'boolean' : 'number';
  const stray = values.findIndex((value) => typeof value !== kind && !isAbsent(value));
  if (stray >= 0) throw refuse(stray);
  const { length } = values;
  const nullBitmap = validityOf(length, (row) => !isAbsent(values[row]));
  if (kind === 'number')
    return makeData({ type: new Float64(), length, nullBitmap, data: new Float64Array(values as number[]) });
  return boolData(length, (row) => values[row] === true, nullBitmap);
}
