import { type Data, DataType, Precision, Vector } from 'apache-arrow';

/** A number as exact digits, which a double may be unable to hold. */
class Digits {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export type PlainValue = null | boolean | number | string | Digits | PlainValue[] | Map<string, PlainValue>;

export const MILLISECONDS_PER_DAY = 86_400_000;

/** Reads rows of any Arrow type as values that text and JSON can show. Dates and times become ISO 8601. */
export function plainValues(data: Data): (row: number) => PlainValue {
  if (DataType.isNull(data.type)) return () => null;
  const value = presentValues(data);
  return data.nullCount > 0 ? (row) => (data.getValid(row) ? value(row) : null) : value;
}

function presentValues(data: Data): (row: number) => PlainValue {
  const { type, values, valueOffsets } = data;
  if (DataType.isDictionary(type)) {
    const entries = (data.dictionary?.data ?? []).map((chunk) => ({ size: chunk.length, at: plainValues(chunk) }));
    return (row) => {
      let index = Number(values[row]);
      for (const { size, at } of entries) {
        if (index < size) return at(index);
        index -= size;
      }
      return null;
    };
  }
  if (DataType.isStruct(type)) {
    const children = data.children.map(plainValues);
    return (row) => new Map(type.children.map(({ name }, index) => [name ?? '', children[index](row)]));
  }
  if (DataType.isFixedSizeList(type)) {
    const item = plainValues(data.children[0]);
    return (row) => Array.from({ length: type.listSize }, (_, index) => item(row * type.listSize + index));
  }
  if (DataType.isList(type) || DataType.isLargeList(type) || DataType.isMap(type)) {
    const item = plainValues(data.children[0]);
    return (row) => {
      const start = Number(valueOffsets[row]);
      return Array.from({ length: Number(valueOffsets[row + 1]) - start }, (_, index) => item(start + index));
    };
  }
  if (DataType.isDecimal(type)) {
    return (row) => new Digits(scaled(wideInteger(values, row, type.bitWidth / 32), type.scale));
  }
  if (DataType.isTimestamp(type)) {
    return (row) => instant(values[row], 3 * type.unit) + (type.timezone ? 'Z' : '');
  }
  if (DataType.isTime(type)) return (row) => instant(BigInt(values[row]), 3 * type.unit).replace(/^.*T/, '');
  if (DataType.isDuration(type)) return (row) => `PT${scaled(values[row], 3 * type.unit)}S`;
  if (DataType.isDate(type)) {
    const unit = type.unit === 0 ? MILLISECONDS_PER_DAY : 1;
    return (row) => instant(BigInt(values[row]) * BigInt(unit), 3).replace(/T.*/, '');
  }
  const vector = new Vector([data]);
  if (DataType.isFloat(type) && type.precision !== Precision.DOUBLE) return (row) => shortestFloat(vector.get(row));
  if (DataType.isInterval(type)) return (row) => Array.from<number>(vector.get(row));
  return (row) => {
    const value = vector.get(row);
    if (typeof value === 'bigint') return new Digits(String(value));
    if (value instanceof Uint8Array) return Buffer.from(value).toString();
    return typeof value === 'object' && value !== null ? String(value) : (value ?? null);
  };
}

/** A two's-complement integer held as `width` little-endian 32-bit words. */
function wideInteger(words: Uint32Array, row: number, width: number): bigint {
  let value = 0n;
  for (let word = width - 1; word >= 0; word--) value = (value << 32n) | BigInt(words[row * width + word]);
  return BigInt.asIntN(32 * width, value);
}

function scaled(value: bigint, decimals: number): string {
  if (decimals <= 0) return value === 0n ? '0' : `${value}${'0'.repeat(-decimals)}`;
  const digits = String(value < 0n ? -value : value).padStart(decimals + 1, '0');
  return `${value < 0n ? '-' : ''}${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
}

export function instant(ticks: bigint, decimals: number): string {
  const perSecond = 10n ** BigInt(decimals);
  const fraction = ((ticks % perSecond) + perSecond) % perSecond;
  const date = new Date(Number((ticks - fraction) / perSecond) * 1000);
  if (Number.isNaN(date.getTime())) return String(ticks);
  return date.toISOString().slice(0, -5) + (fraction ? scaled(fraction, decimals).slice(1).replace(/0+$/, '') : '');
}

/** The shortest decimal that gives the same 32-bit float, so that 0.1 is not shown as 0.10000000149011612. */
function shortestFloat(value: number): number {
  for (let digits = 1; digits < 10 && !Number.isInteger(value); digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

export function plainToJson(value: PlainValue): string {
  if (value instanceof Digits) return value.text;
  if (Array.isArray(value)) return `[${value.map(plainToJson).join(',')}]`;
  if (!(value instanceof Map)) return JSON.stringify(value);
  return `{${Array.from(value, ([key, item]) => `${JSON.stringify(key)}:${plainToJson(item)}`).join(',')}}`;
}

export function plainToText(value: PlainValue): string {
  if (value === null) return '';
  return typeof value === 'object' ? plainToJson(value) : String(value);
}
