import type { Source } from '../formats/source.js';
import type { Faults } from './faults.js';
import type { Run } from './run.js';
import { findSheet } from './sheet-layout.js';

export interface SheetColumn {
  /** The headers that it goes by, the documented one first. Case, spaces and punctuation do not matter. */
  names: readonly string[];
  /** `column`: it must be there, but may have empty cells. `cells`: it must be there and filled. */
  required?: 'column' | 'cells';
  /** A filled cell must be a number, a whole number or DNA. It is handed on in normal form. */
  kind?: 'number' | 'integer' | 'bases';
}

export interface SheetShape<Key extends string> {
  columns: Record<Key, SheetColumn>;
  /** The worksheet to try first. Failing that, the first one that has the required columns is read. */
  worksheet?: string;
  /** The columns of a file that has no header, in order. Without this, a header is needed. */
  headerless?: NoInfer<Key>[];
  /** Rows in which this column is empty are left out. */
  skipWithout?: NoInfer<Key>;
}

export interface SheetRow<Key extends string> {
  /** Such as `samples.csv line 4`. */
  place: string;
  /** Trimmed text, which is empty where the cell or its column is missing. */
  cells: Record<Key, string>;
  /** The cells of the columns that the shape does not name, by their headers. */
  others: Map<string, string>;
}

/**
 * Reads sample sheets in any table format, with titles above the header, blank rows and stray spaces. What is wrong
 * goes to `faults`, for the caller to add its own checks to and then throw.
 */
export async function readSheet<Key extends string>(
  run: Pick<Run, 'warn'>,
  sources: Source[],
  shape: SheetShape<Key>,
  faults: Faults,
): Promise<SheetRow<Key>[]> {
  const columns = Object.entries(shape.columns) as [Key, SheetColumn][];
  const rows: SheetRow<Key>[] = [];
  for (const source of sources) {
    const sheet = await findSheet(source, shape, faults);
    if (!sheet) continue;
    if (sheet.isCodePageGuessed) {
      run.warn(
        `${source.name}: the text is not UTF-8 and was read as Windows-1252. If names look wrong, save it as UTF-8.`,
      );
    }
    const before = rows.length;
    const used = new Set<number>(sheet.positions.values());
    const wrong: WrongCell[] = [];
    for (const { place, cells: given } of sheet.rows) {
      const cellOf = (key: Key): string => given[sheet.positions.get(key) ?? -1] ?? '';
      if (given.every((cell) => cell === '') || (shape.skipWithout && cellOf(shape.skipWithout) === '')) continue;
      const cells = {} as Record<Key, string>;
      for (const [key, column] of columns) {
        const header = sheet.headers[sheet.positions.get(key) ?? -1];
        const refuse = (fault: string): void => void wrong.push({ place, header, fault });
        cells[key] = cellOf(key) === '' ? '' : normalForm(cellOf(key), column, refuse);
        if (header !== undefined && column.required === 'cells' && cells[key] === '') refuse('is empty. Fill it in.');
      }
      const others = sheet.headers.flatMap((header, index) => (used.has(index) ? [] : [[header, given[index] ?? '']]));
      rows.push({ place, cells, others: new Map(others as [string, string][]) });
    }
    reportCells(wrong, rows.length - before, source.name, faults);
    // Where the column is missing, that is the fault.
    if (rows.length === before && (!shape.skipWithout || sheet.positions.has(shape.skipWithout)))
      faults.add(source.name, 'the sheet has no rows. Check that it is the right file.');
  }
  return rows;
}

interface WrongCell {
  place: string;
  header: string;
  fault: string;
}

const FEWEST_ROWS_TO_SUM_UP = 6;

/** A column that is wrong in every row is one mistake, and most often the wrong file. */
function reportCells(wrong: WrongCell[], rows: number, name: string, faults: Faults): void {
  const places = new Map<string, Set<string>>();
  for (const { place, header } of wrong) places.set(header, (places.get(header) ?? new Set<string>()).add(place));
  const summedUp = new Set<string>();
  for (const { place, header, fault } of wrong) {
    if (summedUp.has(header)) continue;
    faults.add(place, `"${header}" ${fault}`);
    if (rows < FEWEST_ROWS_TO_SUM_UP || places.get(header)?.size !== rows) continue;
    summedUp.add(header);
    faults.add(
      name,
      `"${header}" is wrong in all ${rows} rows. Check that it is the right file, after the right flag.`,
    );
  }
}

function normalForm(cell: string, { kind }: SheetColumn, refuse: (fault: string) => void): string {
  const shown = JSON.stringify(cell.slice(0, 200));
  if (kind === 'bases') {
    const bases = cell.replace(/\s/g, '').toUpperCase().replaceAll('U', 'T');
    if (!/^[ACGTN]+$/.test(bases)) refuse(`must be bases (A, C, G, T or N), not ${shown}.`);
    return bases;
  }
  if (kind === undefined) return cell;
  // 1.000 is a thousand where 1,5 is one and a half.
  const number = kind === 'integer' && /^[1-9]\d{0,2}\.000$/.test(cell) ? Number.NaN : numberIn(cell);
  if (kind === 'integer' ? Number.isSafeInteger(number) : Number.isFinite(number)) return String(number);
  refuse(`must be ${kind === 'integer' ? 'a whole number' : 'a number'}, not ${shown}.`);
  return cell;
}

/** NaN for any other text. Spreadsheets write 1,5 in much of the world, while 1,500 could mean either. */
export function numberIn(cell: string): number {
  const written = cell.replace(/^([+-]?\d+),(\d{1,2}|\d{4,})$/, '$1.$2');
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(written) ? Number(written) : Number.NaN;
}
