import type { RecordBatch, Schema } from 'apache-arrow';
import { HamtileError } from '../../errors.js';
import { textAt, utf8Data } from '../../formats/columns/text-column.js';
import { MAX_COLUMNS } from '../../formats/limits.js';
import { range, take } from '../../sequences/arrays.js';
import { GroupKeys } from '../../sequences/group-keys.js';
import { sortByKeys } from '../../sequences/key-sort.js';
import type { Counted } from '../tally/count-entries.js';
import type { Tally } from '../tally/read-tally.js';
import {
  BATCH_ROWS,
  countColumn,
  countField,
  inBatches,
  recordBatch,
  resultSchema,
  textField,
} from './result-columns.js';

type Value = 'reads' | 'molecules';

interface View {
  schema: Schema;
  batches(): Generator<RecordBatch>;
  rowCount: number;
}

const CELLS_AT_ONCE = 2 ** 22;

export function longView({ names, keys }: Tally, counted: Counted, values: Value[], warnings: string[]): View {
  const schema = resultSchema(
    names.map((name) => textField(name)),
    values.map(countField),
    warnings,
  );
  function* batches(): Generator<RecordBatch> {
    let from = 0;
    for (const entries of inBatches(counted.entries)) {
      const figures = values.map((value) => countColumn(counted[value].subarray(from, from + entries.length)));
      yield recordBatch(schema, [...names.map((_, column) => utf8Data(keys.spell(column, entries))), ...figures]);
      from += entries.length;
    }
  }
  return { schema, batches, rowCount: counted.entries.length };
}

/** A row for each feature and a column for each group, both in byte order, holding the last of `values`. */
export function wideView(tally: Tally, counted: Counted, values: Value[], warnings: string[]): View {
  const value = values[values.length - 1];
  const groupColumns = [...tally.names.keys()].slice(0, -1);
  const rows = numberAxis(tally, counted, [groupColumns.length]);
  const columns = numberAxis(tally, counted, groupColumns);
  if (columns.size >= MAX_COLUMNS) {
    const cause = `--view wide would have ${columns.size} columns, and the limit is ${MAX_COLUMNS}`;
    throw new HamtileError('limit', `${cause}. Write the long view, or MEX.`);
  }
  const labels = groupColumns.map((column) => columns.keys.spell(column, range(columns.size)));
  const titles = new Set<string>();
  for (let column = 0; column < columns.size; column++) {
    let title = labels.map((cells) => textAt(cells, column)).join('_') || value;
    while (titles.has(title)) title += '_';
    titles.add(title);
  }
  const schema = resultSchema([textField(tally.names[groupColumns.length])], [...titles].map(countField), warnings);
  const { order } = sortByKeys(counted.entries.length, (_level, sorted, keys, from, to) => {
    for (let index = from; index < to; index++) keys[index] = rows.numbers[sorted[index]];
    return false;
  });
  function* batches(): Generator<RecordBatch> {
    const step = Math.min(BATCH_ROWS, Math.floor(CELLS_AT_ONCE / columns.size));
    for (let first = 0, next = 0; first < rows.size; first += step) {
      const height = Math.min(step, rows.size - first);
      const cells = new Float64Array(height * columns.size);
      for (; next < order.length && rows.numbers[order[next]] < first + height; next++) {
        const entry = order[next];
        cells[columns.numbers[entry] * height + rows.numbers[entry] - first] = counted[value][entry];
      }
      const figures = [...range(columns.size)].map((column) =>
        countColumn(cells.subarray(column * height, (column + 1) * height)),
      );
      yield recordBatch(schema, [utf8Data(rows.keys.spell(0, range(height, first))), ...figures]);
    }
  }
  return { schema, batches, rowCount: rows.size };
}

/** Numbers the distinct values of some key columns in byte order, and gives each entry's number. */
function numberAxis(
  tally: Tally,
  { entries }: Counted,
  columns: number[],
): { keys: GroupKeys; numbers: Uint32Array; size: number } {
  const keys = new GroupKeys();
  const numbers = new Uint32Array(entries.length);
  let from = 0;
  for (const some of inBatches(entries)) {
    numbers.set(
      keys.number(
        columns.map((column) => tally.keys.spell(column, some)),
        some.length,
      ),
      from,
    );
    from += some.length;
  }
  const sorted = keys.sort();
  return { keys, numbers: take(sorted, numbers), size: sorted.length };
}
