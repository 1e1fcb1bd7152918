import { type Data, Field, Float64, makeData, type RecordBatch, Schema } from 'apache-arrow';
import { utf8DataFromStrings, validityOf } from '../formats/columns/text-column.js';
import type { BatchSource } from '../formats/source.js';
import { toRecordBatch } from '../formats/table.js';
import type { WritableTable } from '../formats/write-table.js';
import { BATCH_ROWS, textField } from '../operations/results/result-columns.js';

export type Cell = string | number | null;

/**
 * Rows as a table to write or to hand to an operation. A column holds numbers if its first cell that is not null is
 * one, and otherwise text. Only a batch of the rows is held at a time, so they may come from a generator.
 */
export function tableOfRows(names: readonly string[], rows: Iterable<readonly Cell[]>): WritableTable {
  const iterator = rows[Symbol.iterator]();
  const take = (): (readonly Cell[])[] => {
    const taken: (readonly Cell[])[] = [];
    const most = Math.max(1, Math.min(BATCH_ROWS, Math.floor(2 ** 20 / names.length)));
    for (let next = iterator.next(); !next.done; next = iterator.next()) if (taken.push(next.value) === most) break;
    return taken;
  };
  const first = take();
  const isNumber = names.map((_, column) => typeof first.find((row) => row[column] !== null)?.[column] === 'number');
  const schema = new Schema(
    names.map((name, column) => (isNumber[column] ? new Field(name, new Float64(), true) : textField(name, true))),
  );
  async function* batches(): AsyncGenerator<RecordBatch> {
    for (let taken = first; taken.length > 0; taken = take()) {
      const column = (index: number): Data => {
        const cells = taken.map((row) => row[index] ?? null);
        return isNumber[index]
          ? numberData(cells)
          : utf8DataFromStrings(cells.map((cell) => (cell === null ? null : String(cell))));
      };
      yield toRecordBatch(schema, { size: taken.length, column });
    }
  }
  return { schema, batches: batches() };
}

function numberData(cells: Cell[]): Data {
  const nullBitmap = validityOf(cells.length, (row) => cells[row] !== null);
  const data = new Float64Array(cells.length);
  for (let row = 0; row < cells.length; row++) data[row] = Number(cells[row]);
  return makeData({ type: new Float64(), length: cells.length, data, nullBitmap });
}

/** A table or an operation's result as the input of another operation. */
export function asSource(name: string, { schema, batches }: Omit<BatchSource, 'name'>): BatchSource {
  return { name, schema, batches };
}
