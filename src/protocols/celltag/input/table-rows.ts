import type { Data } from 'apache-arrow';
import { HamtileError } from '../../../errors.js';
import { textFromStrings } from '../../../formats/columns/text-column.js';
import type { StartedTable } from '../../../formats/read-tables.js';
import type { TableBatch } from '../../../formats/table.js';
import { decimalMarkOf, readCounts } from '../../../operations/input/read-counts.js';
import type { TextColumn } from '../../../sequences/rows.js';
import { pickText } from '../text-index.js';
import type { Layout } from './layout.js';
import { textOf } from './open-table.js';

/** What every kind of input becomes. */
export interface TagRows {
  cell: TextColumn;
  tag: TextColumn;
  umi?: TextColumn;
  /** With `umi` reads, one by default. Without it, UMIs. */
  counts?: Float64Array;
  /** In place of the file's own. */
  sample?: TextColumn;
  library?: TextColumn;
  place(row: number): string;
}

const optional = (batch: TableBatch, column?: number): TextColumn | undefined =>
  column === undefined ? undefined : textOf(batch, column);

export async function* longRows(table: StartedTable, layout: Layout & { kind: 'long' }): AsyncGenerator<TagRows> {
  for await (const batch of table.batches) {
    const { place } = batch;
    const tag = textOf(batch, layout.tag);
    yield {
      cell: textOf(batch, layout.cell),
      tag,
      umi: optional(batch, layout.umi),
      counts: layout.count === undefined ? undefined : countsOf(table, batch.column(layout.count), tag, place),
      sample: optional(batch, layout.sample),
      library: optional(batch, layout.library),
      place,
    };
  }
}

/** Only the entries that are not zero or missing. */
export async function* wideRows(table: StartedTable, layout: Layout & { kind: 'wide' }): AsyncGenerator<TagRows> {
  const headers = table.schema.fields.map(({ name }) => name);
  const tags = textFromStrings(headers);
  for await (const batch of table.batches) {
    const [rows, columns, counts]: number[][] = [[], [], []];
    const mayBeMissing = { bytes: new Uint8Array(0), offsets: new Int32Array(batch.size + 1) };
    for (const column of layout.tags) {
      const place = (row: number): string => `${batch.place(row)}, column ${headers[column]}`;
      const values = countsOf(table, batch.column(column), mayBeMissing, place);
      for (let row = 0; row < batch.size; row++) {
        if (values[row] === 0) continue;
        rows.push(row);
        columns.push(column);
        counts.push(values[row]);
      }
    }
    const picked = Int32Array.from(rows);
    const [sample, library] = [layout.sample, layout.library].map((column) => optional(batch, column));
    yield {
      cell: pickText(textOf(batch, layout.cell), picked),
      tag: pickText(tags, Int32Array.from(columns)),
      counts: Float64Array.from(counts),
      sample: sample && pickText(sample, picked),
      library: library && pickText(library, picked),
      place: (entry) => batch.place(rows[entry]),
    };
  }
}

/** A count may be missing only where `tags` is empty. */
export function countsOf(table: StartedTable, data: Data, tags: TextColumn, place: TagRows['place']): Float64Array {
  try {
    return readCounts(data, tags, decimalMarkOf(table, {}), place);
  } catch (cause) {
    if (!(cause instanceof HamtileError)) throw cause;
    // Its ways out are flags that this protocol does not have.
    const message = cause.message.replace(
      / (Correct it, or set|Say which with|If "." marks) .*$/,
      ' Write it in plain digits.',
    );
    throw new HamtileError('input', message, { cause });
  }
}
