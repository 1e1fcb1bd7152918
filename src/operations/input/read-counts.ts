import { type Data, DataType, Precision } from 'apache-arrow';
import { HamtileError } from '../../errors.js';
import { toText, toUint32 } from '../../formats/columns/cast.js';
import { MISSING } from '../../formats/columns/cell-kinds.js';
import { textAt } from '../../formats/columns/text-column.js';
import type { SourceTable } from '../../formats/read-table.js';
import type { TextColumn } from '../../sequences/rows.js';

const MAX_COUNT = 2 ** 53;

/** `unsure` is for files with semicolons, which come from countries of either kind. */
type DecimalMark = 'point' | 'comma' | 'unsure';

export function decimalMarkOf({ findings }: SourceTable, { decimalMark }: { decimalMark?: DecimalMark }): DecimalMark {
  return decimalMark ?? (findings.delimiter === 'semicolon' ? 'unsure' : 'point');
}

/** A column of any type as counts. Only a row without a sequence may lack its count, which is then 0. */
export function readCounts(
  data: Data,
  sequences: TextColumn,
  mark: DecimalMark,
  place: (row: number) => string,
): Float64Array {
  if (data.nullCount === 0) {
    const integers = toUint32(data);
    if (integers) return new Float64Array(integers);
    if (DataType.isFloat(data.type) && data.type.precision !== Precision.HALF) {
      const values = new Float64Array(data.values.subarray(0, data.length));
      if (values.every((value) => Number.isInteger(value) && value >= 0 && value <= MAX_COUNT)) return values;
    }
  }
  const text = toText(data);
  const counts = new Float64Array(data.length);
  for (let row = readDigits(text, counts, 0); row < counts.length; row = readDigits(text, counts, row + 1)) {
    const cell = textAt(text, row).trim();
    const isMissing = cell === '' || MISSING.test(cell);
    if (isMissing && sequences.offsets[row + 1] === sequences.offsets[row]) continue;
    const count = isMissing ? 'is missing' : parseCount(cell, mark);
    if (typeof count === 'number') counts[row] = count;
    else {
      const way = count.includes('--') ? '' : ' Correct it, or set --count-column to another column or to none.';
      const shown = cell === '' ? '' : `${JSON.stringify(cell.slice(0, 40))} `;
      throw new HamtileError('input', `${place(row)}: the count ${shown}${count}.${way}`);
    }
  }
  return counts;
}

/** Reads counts from `firstRow` on, and returns the first row that is not 1 to 15 plain digits. */
function readDigits({ bytes, offsets }: TextColumn, counts: Float64Array, firstRow: number): number {
  for (let row = firstRow; row < counts.length; row++) {
    const end = offsets[row + 1];
    let at = offsets[row];
    if (at === end || end - at > 15) return row;
    let count = 0;
    for (; at < end; at++) {
      const digit = bytes[at] - 48;
      if (digit < 0 || digit > 9) return row;
      count = 10 * count + digit;
    }
    counts[row] = count;
  }
  return counts.length;
}

/** The count that a cell spells, or what is wrong with it. */
function parseCount(cell: string, mark: DecimalMark): number | string {
  if (cell.length > 100) return 'is not a number';
  let plain = cell;
  const grouped = /^\+?[1-9]\d{0,2}(?:([.,'’\s])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/.exec(cell);
  if (grouped) {
    const readsTwoWays = /^\+?\d+[.,]\d{3}$/.test(cell);
    if (readsTwoWays && mark === 'unsure') return 'may have thousands or decimals. Say which with --decimal-mark';
    if (!readsTwoWays || grouped[1] !== (mark === 'comma' ? ',' : '.')) plain = cell.replaceAll(grouped[1], '');
    else if (!cell.endsWith('000')) {
      return `is not a whole number. If "${grouped[1]}" marks thousands, set --decimal-mark ${mark === 'comma' ? 'point' : 'comma'}`;
    }
  }
  const parts = /^([+-]?)(?=[.,]?\d)(\d*)(?:[.,](\d*))?(?:e([+-]?\d{1,3}))?$/i.exec(plain);
  if (!parts) return 'is not a number';
  const [, sign, whole, fraction = '', exponent = '0'] = parts;
  const digits = BigInt(whole + fraction);
  const shift = Number(exponent) - fraction.length;
  const scale = 10n ** BigInt(Math.abs(shift));
  if (sign === '-' && digits > 0n) return 'is negative';
  if (shift < 0 && digits % scale !== 0n) return 'is not a whole number';
  const count = shift < 0 ? digits / scale : digits * scale;
  return count > BigInt(MAX_COUNT) ? 'is above the limit of 2^53' : Number(count);
}
