import { looksLikeDna, looksLikeNumber, mostly, namesSequences } from '../columns/cell-kinds.js';
import { uniqueNames } from '../columns/unique-names.js';
import type { TableOptions } from '../table.js';

/** One of the first rows of a text table or a worksheet. Blank rows are left out. */
export interface SampleRow {
  cells: string[];
  line: number;
}

export interface Layout {
  names: string[];
  /** The line of the header, where there is one. */
  headerLine?: number;
  /** How many rows of the sample come before the data: titles, comments and the header. */
  rowsBefore: number;
  /** Whether the header is one cell short, as when R writes row names. */
  rowNames: boolean;
  startsWithDna: boolean;
  /** The header's cells, where a later row with just these can only be the header again. */
  titles?: string[];
}

const isComment = ({ cells }: SampleRow): boolean => cells[0].startsWith('#');
const filled = ({ cells }: SampleRow): number => cells.filter((cell) => cell !== '').length;
const extent = ({ cells }: SampleRow): number => cells.findLastIndex((cell) => cell !== '') + 1;
const columnOf = (rows: SampleRow[], index: number): string[] => rows.map(({ cells }) => cells[index] ?? '');

/** The value that occurs most often; among equals, the largest. */
export function commonest(values: number[]): number {
  const tally = new Map<number, number>();
  for (const value of values) tally.set(value, (tally.get(value) ?? 0) + 1);
  return [...tally].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}

/** Tells titles, comments and the header from the data. In doubt a row is data, where a mistake is reported. */
export function findLayout(sample: SampleRow[], header: TableOptions['header'] = 'auto'): Layout {
  const uncommented = sample.filter((row) => !isComment(row));
  // With `#1`, `#2` and so on in the first column, no row but the header is without a `#`.
  const numbered = sample.filter(({ cells }) => cells.length > 1 && /^#\w/.test(cells[0]));
  const rows = numbered.length > 1 && uncommented.length <= 1 ? sample : uncommented;
  if (rows.length === 0) return { names: [], rowsBefore: sample.length, rowNames: false, startsWithDna: false };
  const body = rows.slice(rows.length >> 1);
  const width = commonest(body.map(extent).filter(Boolean));
  const isDna = Array.from({ length: width }, (_, index) => mostly(columnOf(body.slice(0, 20), index), looksLikeDna));

  let start = header === 'no' ? -1 : findNamedHeader(rows, isDna);
  let titles: SampleRow | undefined = rows[start];
  if (!titles) {
    start = 0;
    while (header !== 'no' && start + 1 < rows.length && isTitle(rows, start, width)) start++;
    if (header === 'yes' || (header === 'auto' && isHeader(rows[start], isDna))) titles = rows[start];
  }
  const data = rows.slice(titles ? start + 1 : start);
  const rowsBefore = sample.indexOf(rows[start]) + (titles ? 1 : 0);
  if (!titles && header === 'auto') titles = commentedHeader(sample[rowsBefore - 1], width, isDna);

  const widest = data.reduce((most, row) => Math.max(most, extent(row)), 0);
  const rowNames = titles !== undefined && hasRowNames(titles, data, widest, isDna);
  const given = titles ? [...(rowNames ? [''] : []), ...titles.cells] : [];
  // A row wider than the rest is an error for its own line, and does not add a column.
  const usual = Math.min(widest, titles ? given.length : commonest(data.map(({ cells }) => cells.length)));
  const size = Math.max(usual, given.findLastIndex((name) => name !== '') + 1);
  const names = uniqueNames(Array.from({ length: size }, (_, index) => given[index] ?? ''));
  const couldBeData = header === 'yes' && given.every((name) => /^[ACGTUN]*$/i.test(name) || looksLikeNumber(name));
  const repeatable = isDna.includes(true) && !couldBeData ? titles?.cells.slice(0, extent(titles)) : undefined;
  return { names, headerLine: titles?.line, rowsBefore, rowNames, startsWithDna: isDna[0], titles: repeatable };
}

/** The last row above the data with a name such as `barcode` over a column of DNA. */
function findNamedHeader(rows: SampleRow[], isDna: boolean[]): number {
  let found = -1;
  for (const [index, row] of rows.entries()) {
    const overDna = row.cells.filter((_, column) => isDna[column]);
    const below = rows.slice(index + 1, index + 9);
    // `TAG` is both a name and a sequence: it is a sequence among others of its size and case.
    const isName = (cell: string, column: number): boolean =>
      isDna[column] &&
      namesSequences(cell) &&
      !(looksLikeDna(cell) && columnOf(below, column).some((other) => isLike(cell, other)));
    const fits = 2 * filled(row) > isDna.length || (row.cells[0] === '' && extent(row) === isDna.length);
    if (fits && row.cells.some(isName) && (index === 0 || !/^\S+[-_ ]\d+$/.test(overDna[0]))) found = index;
    else if (row.cells.some(looksLikeDna) || (found >= 0 && row.cells.some(looksLikeNumber))) break;
  }
  return found;
}

function isLike(word: string, sequence: string): boolean {
  const sameCase = (word === word.toUpperCase()) === (sequence === sequence.toUpperCase());
  return sameCase && sequence !== '' && sequence.length <= word.length + 2;
}

function isTitle(rows: SampleRow[], index: number, width: number): boolean {
  const [row, next] = [rows[index], rows[index + 1]];
  if (row.cells.some(looksLikeDna)) return false;
  const nextIsData = next.cells.some((cell) => looksLikeDna(cell) || looksLikeNumber(cell));
  const standsApart = next.line > row.line + 1;
  if (width === 1) return filled(row) > 1 || (!nextIsData && (standsApart || row.cells[0].includes(' ')));
  if (filled(row) > 1) return !nextIsData && filled(next) >= width - 1 && (standsApart || filled(row) < filled(next));
  if (row.cells[0] === '' && extent(row) === width) return false;
  // One word above two columns is R's header for a single column with row names.
  const isShortHeader = width === 2 && row.cells.length === 1 && nextIsData && !standsApart && !/\s/.test(row.cells[0]);
  return !isShortHeader && !(nextIsData && looksLikeNumber(row.cells[0]));
}

function isHeader({ cells }: SampleRow, isDna: boolean[]): boolean {
  const overDna = cells.filter((_, column) => isDna[column]);
  // In a file of one line, `a,b` is a header although `a` is a base.
  const isLetter = (cell: string): boolean => /^[a-z]$/.test(cell);
  if (cells.every(isLetter) && !cells.every(looksLikeDna)) return true;
  if (overDna.some(looksLikeDna)) return false;
  if (overDna.some(looksLikeNumber) && !cells.some(looksLikeDna)) return true;
  const numbers = cells.filter(looksLikeNumber).map(Number);
  if (numbers.length === 0) return overDna.length > 0 || !cells.some((cell) => cell.length > 3 && looksLikeDna(cell));
  // Columns named for days or samples: 0, 6, 12.
  const ascend = numbers.length > 1 && numbers.every((number, index) => index === 0 || number > numbers[index - 1]);
  return ascend && overDna.length > 0;
}

/** A header written as the last comment, such as `#barcode count`. */
function commentedHeader(row: SampleRow | undefined, width: number, isDna: boolean[]): SampleRow | undefined {
  if (!row || !isComment(row)) return undefined;
  const cells = row.cells[0] === '#' && extent(row) > width ? row.cells.slice(1) : [...row.cells];
  cells[0] = cells[0].replace(/^#+\s*/, '');
  const titles = { cells, line: row.line };
  const areWords = cells.every((cell) => !/\s/.test(cell)) && (width > 1 || namesSequences(cells[0]));
  return extent(titles) === width && areWords && isHeader(titles, isDna) ? titles : undefined;
}

function hasRowNames(titles: SampleRow, data: SampleRow[], widest: number, isDna: boolean[]): boolean {
  const named = extent(titles);
  if (widest !== named + 1 || titles.cells[0] === '' || data.some(({ cells }) => cells.length < widest)) return false;
  // An unnamed last column is no row name: the names are over the columns that they describe.
  const fitsAt = (shift: number): boolean =>
    titles.cells.some((name, column) => namesSequences(name) && !/\d/.test(name) && isDna[column + shift]);
  if (fitsAt(0) !== fitsAt(1)) return fitsAt(1);
  return titles.cells.length === named && new Set(columnOf(data, 0)).size === data.length;
}
