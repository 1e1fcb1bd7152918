import { type Data, DataType } from 'apache-arrow';
import type { TextColumn } from '../../sequences/rows.js';
import { toText, toUint32 } from '../columns/cast.js';
import { rewriteText, textAt, textFromStrings } from '../columns/text-column.js';
import { COMMENTS_KEY } from '../table.js';
import { containsAny, inSlices, type RowPart, renderRows } from '../text/render-rows.js';
import type { WritableTable } from '../write-table.js';
import { formulaPattern, guardFormulas } from './formula-guard.js';

/** At either end of a cell: the bytes of white space, of a comment and of a formula. */
const MAY_NEED_CARE = new Uint8Array(256).fill(1, 0, 33).fill(1, 128);
for (const character of "#=+-@'") MAY_NEED_CARE[character.charCodeAt(0)] = 1;

export function writeTsv(table: WritableTable): AsyncIterable<Uint8Array> {
  return writeDelimited(table, '\t');
}

export function writeCsv(table: WritableTable): AsyncIterable<Uint8Array> {
  return writeDelimited(table, ',');
}

async function* writeDelimited({ schema, batches }: WritableTable, delimiter: string): AsyncGenerator<Uint8Array> {
  const names = schema.fields.map(({ name }) => name);
  const formulas = names.map((name) => formulaPattern(delimiter, name));
  const titles = escaped(textFromStrings(names), delimiter, formulaPattern(delimiter, ''));
  const comments = schema.metadata.get(COMMENTS_KEY)?.replace(/^#?/gm, '#').concat('\n') ?? '';
  // The header waits for the first batch, so that input that fails at once leaves no output at all.
  let header: Buffer | undefined = Buffer.from(
    `${comments}${names.map((_, index) => textAt(titles, index)).join(delimiter)}\n`,
  );
  for await (const columns of inSlices(batches)) {
    if (header) yield header;
    header = undefined;
    const parts: RowPart[] = [];
    for (const [index, data] of columns.entries()) parts.push(cells(data, delimiter, formulas[index]), delimiter);
    if (columns.length === 1) parts[0] = withoutBlankLines(parts[0]);
    parts[parts.length - 1] = '\n';
    yield renderRows(columns[0].length, parts);
  }
  if (header && names.length > 0) yield header;
}

function cells(data: Data, delimiter: string, formula: RegExp | undefined): RowPart {
  const integers = toUint32(data);
  if (integers) return { integers, data, missing: '' };
  return DataType.isFloat(data.type) ? toText(data) : escaped(toText(data), delimiter, formula);
}

/** In a table of one column an empty cell is written as `""`, because readers skip a blank line. */
function withoutBlankLines(part: RowPart): RowPart {
  if (typeof part === 'string') return part;
  if ('integers' in part) return { ...part, missing: '""' };
  return rewriteText(
    part,
    (row) => part.offsets[row + 1] === part.offsets[row],
    () => '""',
  );
}

/** Quotes the cells that hold the delimiter, a quote or a line end, or that would be read as padded or as a comment. */
function escaped(given: TextColumn, delimiter: string, formula: RegExp | undefined): TextColumn {
  const separator = delimiter.charCodeAt(0);
  if (hasPlainEnds(given) && !containsAny(given, [separator, 34, 10, 13])) return given;
  const column = formula ? guardFormulas(given, formula) : given;
  const { bytes, offsets } = column;
  const mayNeedQuotes = (row: number): boolean => {
    const [start, end] = [offsets[row], offsets[row + 1]];
    for (let at = start; at < end; at++) {
      if (bytes[at] === separator || bytes[at] === 34 || bytes[at] === 10 || bytes[at] === 13) return true;
    }
    return end > start && (MAY_NEED_CARE[bytes[start]] | MAY_NEED_CARE[bytes[end - 1]]) !== 0;
  };
  const needsQuotes = (text: string): boolean =>
    text.includes(delimiter) || /["\r\n]|^[#\s\p{C}]|[\s\p{C}]$/u.test(text);
  return rewriteText(column, mayNeedQuotes, (text) => (needsQuotes(text) ? `"${text.replaceAll('"', '""')}"` : text));
}

function hasPlainEnds({ bytes, offsets }: TextColumn): boolean {
  for (let row = 1; row < offsets.length; row++) {
    const start = offsets[row - 1];
    const end = offsets[row];
    if (end > start && MAY_NEED_CARE[bytes[start]] | MAY_NEED_CARE[bytes[end - 1]]) return false;
  }
  return true;
}
