import type { Data, Schema } from 'apache-arrow';
import type { TextColumn } from '../../sequences/rows.js';
import { holdsText, toText, toUint32 } from '../columns/cast.js';
import { plainToJson, plainValues } from '../columns/plain-value.js';
import { rewriteText, textFromStrings } from '../columns/text-column.js';
import { inSlices, type RowPart, renderRows } from '../text/render-rows.js';
import type { WritableTable } from '../write-table.js';

/** `{"rows": [...], "summary": {...}}`, in that order because the summary is complete only after the last row. */
export async function* writeJson(table: WritableTable): AsyncGenerator<Uint8Array> {
  let started = false;
  for await (const columns of inSlices(table.batches)) {
    const rows = renderObjects(table.schema, columns, ',\n{', '}');
    yield started ? rows : Buffer.concat([Buffer.from('{"rows":['), rows.subarray(1)]);
    started = true;
  }
  yield Buffer.from(`${started ? '\n' : '{"rows":['}],"summary":${JSON.stringify(table.summary ?? {})}}\n`);
}

export async function* writeJsonLines({ schema, batches }: WritableTable): AsyncGenerator<Uint8Array> {
  for await (const columns of inSlices(batches)) yield renderObjects(schema, columns, '{', '}\n');
}

function renderObjects(schema: Schema, columns: Data[], opening: string, closing: string): Buffer {
  const parts: RowPart[] = [];
  let before = opening;
  for (const [index, data] of columns.entries()) {
    const { cells, quote } = jsonCells(data);
    parts.push(`${before}${JSON.stringify(schema.fields[index].name)}:${quote}`, cells);
    before = index + 1 < columns.length ? `${quote},` : quote + closing;
  }
  return renderRows(columns[0].length, [...parts, before]);
}

/** A column as JSON values, once each stands between two of `quote`. */
function jsonCells(data: Data): { cells: RowPart; quote: string } {
  const integers = toUint32(data);
  if (integers) return { cells: { integers, data, missing: 'null' }, quote: '' };
  if (holdsText(data.type) && data.nullCount === 0) {
    const text = toText(data);
    if (isPlain(text, 0, data.length)) return { cells: text, quote: '"' };
    const needsEscapes = (row: number): boolean => !isPlain(text, row, row + 1);
    return { cells: rewriteText(text, needsEscapes, (cell) => JSON.stringify(cell).slice(1, -1)), quote: '"' };
  }
  const value = plainValues(data);
  return {
    cells: textFromStrings(Array.from({ length: data.length }, (_, row) => plainToJson(value(row)))),
    quote: '',
  };
}

function isPlain({ bytes, offsets }: TextColumn, firstRow: number, endRow: number): boolean {
  const end = offsets[endRow];
  for (let at = offsets[firstRow]; at < end; at++) {
    const byte = bytes[at];
    if (byte < 32 || byte === 34 || byte === 92 || byte > 127) return false;
  }
  return true;
}
