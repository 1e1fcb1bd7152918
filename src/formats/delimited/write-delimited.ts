import { type Data, DataType } from 'apache-arrow';
import type { TextColumn } from '../../sequences/rows.js';
import { toText, toUint32 } from '../columns/cast.js';
import { rewriteText, textAt, textFromStrings } from '../columns/text-column.js';
import { COMMENTS_KEY } from '../table.js';
import { containsAny, inSlices, type RowPart, renderRows } from '../text/render-rows.js';
import type { WritableTable } from '../write-table.js';
import { formulaPattern, guardFormulas } from './formula-guard.js';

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

/** Quotes the cells that hold the delimiter, a quote or a line end, as RFC 4180 does. */
function escaped(given: TextColumn, delimiter: string, formula: RegExp | undefined): TextColumn {
  const column = formula ? guardFormulas(given, formula) : given;
  const separator = delimiter.charCodeAt(0);
  if (!containsAny(column, [separator, 34, 10, 13])) return column;
  const { bytes, offsets } = column;
  const needsQuotes = (row: number): boolean => {
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      if (bytes[at] === separator || bytes[at] === 34 || bytes[at] === 10 || bytes[at] === 13) return true;
    }
    return false;
  };
  return rewriteText(column, needsQuotes, (text) => `"${text.replaceAll('"', '""')}"`);
}
