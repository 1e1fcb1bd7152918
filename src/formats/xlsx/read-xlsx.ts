import { HamtileError } from '../../errors.js';
import { ByteStream } from '../byte-stream.js';
import { reportDamage } from '../damage.js';
import { readDelimited } from '../delimited/read-delimited.js';
import type { OpenSource, Table } from '../table.js';
import { openPackage, type XmlPackage } from './package.js';
import { CellText, readWorkbook, WORKBOOK_PART, type Workbook } from './workbook.js';

const LAST_ROW = 2 ** 20;
const LAST_COLUMN = 2 ** 14;
const ROWS_AT_ONCE = 2000;

interface SheetRow {
  number: number;
  cells: { column: number; text: string }[];
}

/** Reads one worksheet. It goes through the reader of TSV, so titles and headers are found in the same way. */
export async function readXlsx(source: OpenSource): Promise<Table> {
  try {
    const xml = await openPackage(source);
    if (!xml.has(WORKBOOK_PART)) {
      const way = 'Unpack it, or save the sheet as xlsx or CSV.';
      throw new HamtileError('input', `${source.name}: a zip archive that is not an xlsx workbook. ${way}`);
    }
    const workbook = await readWorkbook(xml);
    const sheets = candidates(source, workbook);
    for (const [index, { name, part }] of sheets.entries()) {
      const bytes = new ByteStream(asTsv(sheetRows(xml, part, workbook), source));
      source.onClose(() => bytes.close());
      if ((await bytes.peek(1)).length === 0 && index + 1 < sheets.length) continue;
      if (index + 1 < sheets.length)
        source.warn(`only the worksheet "${name}" was read. Choose another with --worksheet.`);
      const table = await readDelimited({ ...source, bytes, options: { ...source.options, delimiter: 'tab' } });
      Object.assign(source.findings, { format: 'xlsx', worksheet: name });
      delete source.findings.delimiter;
      return table;
    }
    throw new Error('it has no worksheet');
  } catch (error) {
    throw reportDamage(error, source, 'xlsx');
  }
}

function candidates({ name, options: { worksheet: sheet } }: OpenSource, { sheets }: Workbook): Workbook['sheets'] {
  if (sheet === undefined) return sheets.filter(({ isHidden }) => !isHidden);
  const chosen = sheets.find((one) => one.name.toLowerCase() === sheet.toLowerCase()) ?? sheets[Number(sheet) - 1];
  if (chosen) return [chosen];
  const names = sheets.map((one) => JSON.stringify(one.name)).join(', ');
  throw new HamtileError('input', `${name}: no worksheet "${sheet}" for --worksheet. Its sheets are ${names}.`);
}

/** The rows that hold something, some at a time. */
async function* sheetRows(xml: XmlPackage, part: string, workbook: Workbook): AsyncGenerator<SheetRow[]> {
  const finished: SheetRow[] = [];
  const content = new CellText();
  let row: SheetRow = { number: 0, cells: [] };
  let cell: Record<string, string> = {};
  let column = -1;
  const chunks = xml.walk(part, {
    open(name, attributes) {
      content.open(name);
      if (name === 'row') {
        const number = Number(attributes.r ?? row.number + 1);
        if (!(number > row.number && number <= LAST_ROW)) throw new Error('its rows are out of order');
        [row, column] = [{ number, cells: [] }, -1];
      } else if (name === 'c') {
        const next = attributes.r ? columnNumber(attributes.r) : column + 1;
        if (!(next > column && next < LAST_COLUMN)) throw new Error('its cells are out of order');
        [cell, column] = [attributes, next];
      }
    },
    text: content.text,
    close(name) {
      content.close(name);
      const text = name === 'c' ? shown(content.take(), cell, workbook).trim() : '';
      if (text !== '') row.cells.push({ column, text });
      if (name === 'row' && row.cells.length > 0) finished.push(row);
    },
  });
  for await (const _ of chunks) if (finished.length >= ROWS_AT_ONCE) yield finished.splice(0);
  yield finished;
}

/** `AB12` is in column 27. */
function columnNumber(reference: string): number {
  return [...reference.replace(/\d+$/, '')].reduce((number, letter) => 26 * number + letter.charCodeAt(0) - 64, 0) - 1;
}

function shown(value: string, { t: type = 'n', s: style }: Record<string, string>, workbook: Workbook): string {
  if (value === '') return '';
  if (type === 'b') return value === '0' ? 'FALSE' : 'TRUE';
  if (type === 's') {
    if (workbook.strings[Number(value)] === undefined) throw new Error('a text is missing');
    return workbook.strings[Number(value)];
  }
  const number = Number(value);
  if (type !== 'n' || !Number.isFinite(number)) return value;
  if (!workbook.dateStyles[Number(style)] || !(number >= 0 && number < 3e6)) {
    return /^-?\d+$/.test(value) ? value : String(number);
  }
  const moment = new Date(workbook.epoch + 1000 * Math.round(86_400 * number)).toISOString().slice(0, 19);
  return number < 1 ? moment.slice(11) : moment.replace('T00:00:00', '');
}

/** Row n becomes line n. Empty columns to the left of the first rows are left out. */
async function* asTsv(pieces: AsyncIterable<SheetRow[]>, source: OpenSource): AsyncGenerator<Uint8Array> {
  let line = 1;
  let left: number | undefined;
  let right = 0;
  try {
    for await (const rows of pieces) {
      left ??= rows.reduce((least, { cells }) => Math.min(least, cells[0].column), LAST_COLUMN);
      right = rows.reduce((most, { cells }) => Math.max(most, cells[cells.length - 1].column), right);
      let text = '';
      for (const { number, cells } of rows) {
        if (cells[0].column < left) {
          throw new HamtileError('input', `${source.name} line ${number}: a cell lies left of the table. Remove it.`);
        }
        text += '\n'.repeat(number - line);
        let at = left;
        for (const cell of cells) {
          text += '\t'.repeat(cell.column - at);
          text += /["\t\r\n]/.test(cell.text) ? `"${cell.text.replaceAll('"', '""')}"` : cell.text;
          at = cell.column;
          if (text.length < 2 ** 20) continue;
          source.countUnpacked(text.length);
          yield Buffer.from(text);
          text = '';
        }
        text += `${'\t'.repeat(right - at)}\n`;
        line = number + 1;
      }
      yield Buffer.from(text);
    }
  } catch (error) {
    throw reportDamage(error, source, 'xlsx');
  }
}
