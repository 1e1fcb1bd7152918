import type { Data, Schema } from 'apache-arrow';
import type { TextColumn } from '../../sequences/rows.js';
import { holdsText, toText, toUint32, validityOfValues } from '../columns/cast.js';
import { plainToJson, plainValues } from '../columns/plain-value.js';
import { rewriteText, textFromStrings } from '../columns/text-column.js';
import { constantSpans, joinSpans, spansOf } from '../reads/spans.js';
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
  if (holdsText(data.type)) {
    const text = toText(data);
    const needsEscapes = (row: number): boolean => !isPlain(text, row, row + 1);
    const cells = isPlain(text, 0, data.length)
      ? text
      : rewriteText(text, needsEscapes, (cell) => JSON.stringify(cell).slice(1, -1));
    const validity = validityOfValues(data);
    return validity ? { cells: quotedOrNull(cells, validity), quote: '' } : { cells, quote: '"' };
  }
  const value = plainValues(data);
  return {
    cells: textFromStrings(Array.from({ length: data.length }, (_, row) => plainToJson(value(row)))),
    quote: '',
  };
}

/** A null's row of `text` is empty. */
function quotedOrNull(text: TextColumn, validity: Uint8Array): TextColumn {
  const size = text.offsets.length - 1;
  const [opening, closing] = [constantSpans('"null', size), constantSpans('"', size)];
  for (let row = 0; row < size; row++) {
    if ((validity[row >> 3] >> (row & 7)) & 1) opening.ends[row] = 1;
    else opening.starts[row] = closing.starts[row] = 1;
  }
  return joinSpans([opening, spansOf(text), closing]);
}

function isPlain({ bytes, offsets }: TextColumn, firstRow: number, endRow: number): boolean {
  const end = offsets[endRow];
  for (let at = offsets[firstRow]; at < end; at++) {
    const byte = bytes[at];
    if (byte < 32 || byte === 34 || byte === 92 || byte > 127) return false;
  }
  return true;
}
