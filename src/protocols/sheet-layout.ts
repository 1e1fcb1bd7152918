import { HamtileError } from '../errors.js';
import { toText } from '../formats/columns/cast.js';
import { textAt } from '../formats/columns/text-column.js';
import { readTable } from '../formats/read-table.js';
import type { Source } from '../formats/source.js';
import type { TableOptions } from '../formats/table.js';
import { suggest } from '../operations/options/suggest.js';
import { emptySummary } from '../summary.js';
import type { Faults } from './faults.js';
import type { SheetColumn, SheetShape } from './sheet.js';
import { wholeBytes } from './whole-bytes.js';

const MAX_SHEET_BYTES = 256e6;
const MAX_SHEET_ROWS = 2e6;
const MAX_TITLE_ROWS = 50;
const MAX_WORKSHEETS = 30;

interface Grid {
  headers: string[];
  rows: { place: string; cells: string[] }[];
  isCodePageGuessed: boolean;
}

export interface FoundSheet extends Grid {
  /** Where each column of the shape is. */
  positions: Map<string, number>;
}

export function foldName(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/** Finds the worksheet and the header row that fit the shape best, and reports the columns that it still lacks. */
export async function findSheet(
  source: Source,
  shape: SheetShape<string>,
  faults: Faults,
): Promise<FoundSheet | undefined> {
  const columns = Object.entries(shape.columns);
  const missingFrom = ({ positions }: FoundSheet): [string, SheetColumn][] =>
    columns.filter(([key, { required }]) => required && !positions.has(key));
  let best: FoundSheet | undefined;
  let unheaded: Grid | undefined;
  try {
    for await (const grid of readings(source, shape.worksheet)) {
      if (grid.headers.length === 0) unheaded ??= grid;
      const found = { ...grid, positions: locate(grid.headers, columns) };
      if (!best || found.positions.size > best.positions.size) best = found;
      if (found.positions.size > 0 && missingFrom(found).length === 0) return found;
    }
  } catch (error) {
    if (!(error instanceof HamtileError)) throw error;
    faults.add('', error.message);
    return undefined;
  }
  if (shape.headerless && unheaded && !best?.positions.size) {
    const headers = shape.headerless.map((key) => shape.columns[key].names[0]);
    while (headers.length < (unheaded.rows[0]?.cells.length ?? 0)) headers.push(`column ${headers.length + 1}`);
    return { ...unheaded, headers, positions: locate(headers, columns) };
  }
  for (const [, { names }] of best ? missingFrom(best) : []) {
    const near = suggest(names[0], best?.headers ?? []).replace(/ Did you mean (.*)\?/, ' Is it "$1"?');
    faults.add(source.name, `there is no column ${names.map((name) => `"${name}"`).join(' or ')}. Add one.${near}`);
  }
  return best;
}

function locate(headers: string[], columns: [string, SheetColumn][]): Map<string, number> {
  const folded = headers.map(foldName);
  const positions = new Map<string, number>();
  for (const [key, { names }] of columns) {
    const position = names.map((name) => folded.indexOf(foldName(name))).find((index) => index >= 0);
    if (position !== undefined) positions.set(key, position);
  }
  return positions;
}

/** Each worksheet with the header that detection finds, with none, and with each of its first rows as the header. */
async function* readings(given: Source, preferred?: string): AsyncGenerator<Grid> {
  if (!('chunks' in given)) return yield await readGrid(given, {});
  const bytes = await wholeBytes(given, MAX_SHEET_BYTES, 'a sheet');
  const source = {
    ...given,
    async *chunks() {
      yield new Uint8Array(bytes);
    },
  };
  const isWorkbook = bytes.toString('latin1', 0, 2) === 'PK';
  const numbers = Array.from({ length: MAX_WORKSHEETS }, (_, index) => String(index + 1));
  let failure: unknown;
  let wasRead = false;
  for (const sheet of isWorkbook ? [...(preferred ? [preferred] : []), ...numbers] : [undefined]) {
    for (const header of ['auto', 'no'] as const) {
      const grid = await readGrid(source, { worksheet: sheet, header }).catch((error) => {
        if (!(error instanceof HamtileError)) throw error;
        if (sheet !== preferred || !isWorkbook) failure ??= error;
      });
      if (!grid) continue;
      wasRead = true;
      if (header === 'auto') {
        if (grid.headers.length > 0) yield grid;
        continue;
      }
      yield grid;
      for (const [index, { cells }] of grid.rows.slice(0, MAX_TITLE_ROWS).entries()) {
        yield { ...grid, headers: cells, rows: grid.rows.slice(index + 1) };
      }
    }
  }
  if (!wasRead) throw failure;
  // The last of the comments at the top may be the header.
  const comments = /^(?:\xef\xbb\xbf)?(?:#.*\r?\n)*#(?=.*\r?\n[^#])/.exec(bytes.toString('latin1', 0, 2 ** 16))?.[0];
  if (!comments) return;
  bytes[comments.length - 1] = 32;
  const grid = await readGrid(source, { header: 'yes' }).catch(() => undefined);
  if (grid) yield grid;
}

async function readGrid(source: Source, options: TableOptions): Promise<Grid> {
  const summary = emptySummary('');
  const table = await readTable(source, options, summary, {});
  const rows: Grid['rows'] = [];
  for await (const batch of table.batches) {
    const columns = table.schema.fields.map((_, index) => toText(batch.column(index)));
    for (let row = 0; row < batch.size; row++) {
      rows.push({ place: batch.place(row), cells: columns.map((column) => textAt(column, row).trim()) });
    }
    if (rows.length > MAX_SHEET_ROWS) {
      throw new HamtileError('limit', `${source.name}: too many rows for a sheet. Check that it is the right file.`);
    }
  }
  const headers = table.unnamed ? [] : table.schema.fields.map(({ name }) => name);
  return { headers, rows, isCodePageGuessed: summary.warnings.some((warning) => warning.includes('not UTF-8')) };
}
