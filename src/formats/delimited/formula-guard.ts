import type { TextColumn } from '../../sequences/rows.js';
import { asBuffer } from '../byte-stream.js';
import { rewriteText } from '../columns/text-column.js';

// A spreadsheet runs a cell that starts with = + - or @. An apostrophe in front keeps it text. Cells that start with
// apostrophes already get one more, so that reading can take exactly one off again.

/** CSV goes to spreadsheets: everything but numbers, gapped sequences and lone signs. */
const ANY_FORMULA = /^'*(?![+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$|-[-.ACGTUNRYSWKMBDHV]*$)[\t\r ]*[=+@-]./is;
/** TSV goes to programs: only `=` and what could call a function or a program, which leaves `+/-` or `-dox` alone. */
const ACTIVE_FORMULA = /^'*[\t\r ]*(?:=.|[+@-].*[(|!])/s;

const STARTS_FORMULA = new Uint8Array(256);
for (const character of "=+-@'\t\r ") STARTS_FORMULA[character.charCodeAt(0)] = 1;

/** The cells to guard in a column, or undefined for none: base qualities in TSV start with any character. */
export function formulaPattern(delimiter: string, columnName: string): RegExp | undefined {
  if (delimiter === ',') return ANY_FORMULA;
  return delimiter === '\t' && !/(?:^|_)qual(?:ity|ities)?_?\d?$/i.test(columnName) ? ACTIVE_FORMULA : undefined;
}

export function guardFormulas(column: TextColumn, pattern: RegExp): TextColumn {
  const { bytes, offsets } = column;
  const mayBeFormula = (row: number): boolean => STARTS_FORMULA[bytes[offsets[row]]] === 1;
  return rewriteText(column, mayBeFormula, (text) => (isFormula(text, pattern) ? `'${text}` : text));
}

export function unguardFormulas(column: TextColumn, pattern: RegExp): TextColumn {
  if (!asBuffer(column.bytes).includes(39)) return column;
  const mayBeGuarded = (row: number): boolean => column.bytes[column.offsets[row]] === 39;
  return rewriteText(column, mayBeGuarded, (text) => (isFormula(text, pattern) ? text.slice(1) : text));
}

/** No spreadsheet takes a longer formula than this. */
const isFormula = (text: string, pattern: RegExp): boolean => pattern.test(text.slice(0, 32_768));

export function unguardName(name: string, delimiter: string): string {
  return name[0] === "'" && formulaPattern(delimiter, '')?.test(name) ? name.slice(1) : name;
}
