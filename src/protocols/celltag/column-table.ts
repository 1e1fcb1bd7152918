import { type Data, Field, type RecordBatch, Schema } from 'apache-arrow';
import { utf8Data, validityOf } from '../../formats/columns/text-column.js';
import type { WritableTable } from '../../formats/write-table.js';
import { BATCH_ROWS, recordBatch } from '../../operations/results/result-columns.js';
import { range } from '../../sequences/arrays.js';
import type { TextColumn } from '../../sequences/rows.js';
import { pickText } from './text-index.js';

/** A header, and the cells of the given rows. */
export type Column = [name: string, cells: (rows: Uint32Array) => Data];

/** A table that is made a batch at a time from typed arrays. A column that is `false` is left out. */
export function tableOfColumns(size: number, given: (Column | false)[]): WritableTable {
  const columns = given.filter((column) => column !== false);
  const schema = new Schema(columns.map(([name, cells]) => new Field(name, cells(new Uint32Array(0)).type, true)));
  async function* batches(): AsyncGenerator<RecordBatch> {
    for (let from = 0; from < size; from += BATCH_ROWS) {
      const rows = range(Math.min(BATCH_ROWS, size - from), from);
      yield recordBatch(
        schema,
        columns.map(([, cells]) => cells(rows)),
      );
    }
  }
  return { schema, batches: batches() };
}

/** A column whose cell in each row is the text at `pick(row)`, or null for -1. */
export function pickedColumn(name: string, text: TextColumn, pick: (row: number) => number): Column {
  return [
    name,
    (rows) => {
      const picks = new Int32Array(rows).map(pick);
      return utf8Data(
        pickText(text, picks),
        validityOf(picks.length, (at) => picks[at] >= 0),
      );
    },
  ];
}
