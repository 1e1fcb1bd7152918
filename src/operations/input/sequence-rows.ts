import type { RecordBatch, Schema } from 'apache-arrow';
import { alignColumns } from '../../formats/align-columns.js';
import { sampleText, toText } from '../../formats/columns/cast.js';
import { MISSING } from '../../formats/columns/cell-kinds.js';
import { closingOnError, type StartedTable } from '../../formats/read-tables.js';
import type { Source } from '../../formats/source.js';
import { toRecordBatch } from '../../formats/table.js';
import type { Monitor } from '../../progress.js';
import { NONE } from '../../sequences/packed.js';
import type { SequenceRows } from '../../sequences/rows.js';
import type { Summary } from '../../summary.js';
import type { InputOptions } from '../options/input-options.js';
import { type ChosenColumns, chooseColumns } from './choose-columns.js';
import { SequenceCleaner, trimText } from './clean-sequences.js';
import { openInput, type ReadSettings } from './open-input.js';
import { decimalMarkOf, readCounts } from './read-counts.js';
import { wholeReadsWarning } from './whole-reads.js';

/** `batch` holds the input's columns as given, with any rows of `keepDropped`. It is built when it is first asked for. */
export type InputRows = SequenceRows & { batch: RecordBatch };

export interface SequenceInput {
  /** The columns of the first source that has any, which are those of every `batch`. */
  schema: Schema;
  groupNames: string[];
  /** Read once. Leaving it early releases the sources. */
  rows: AsyncIterable<InputRows>;
  /** Once `rows` has ended: spreads their ids over the rows of the `batch`es, with `NONE` for each dropped read. */
  withDropped(idOfRow: Uint32Array | null): Uint32Array | null;
}

/** A batch's rows, and which of them were kept unless all were. */
interface Extent {
  size: number;
  kept?: Int32Array;
}

/**
 * Reads several sources as one, each in its own format, and finds their sequences, counts and groups.
 * `columnsFor` is for a second input, which no flag cuts: it settles the options once its first columns are known.
 */
export async function readSequenceRows(
  sources: Source[],
  options: ReadSettings,
  summary: Summary,
  monitor: Monitor,
  columnsFor?: (first: StartedTable) => InputOptions,
): Promise<SequenceInput> {
  const { first, tables, settled } = await openInput(sources, options, summary, monitor);
  const wanted = { ...options, ...settled, ...columnsFor?.(first) };
  const choose = (table: StartedTable): Promise<ChosenColumns> =>
    closingOnError(table, () => chooseColumns(table, table.firstBatch, wanted, summary.warnings));
  const { schema } = first;
  const chosen = schema.fields.length > 0 ? await choose(first) : undefined;
  const extents: Extent[] = [];
  async function* rows(): AsyncGenerator<InputRows> {
    for await (const table of tables) {
      const columns = chosen && table === first ? chosen : await choose(table);
      for await (const rows of sequenceRows(table, first, columns, options, summary, extents)) {
        const warning =
          !columnsFor && extents.length === 1 && wholeReadsWarning(table.findings, rows.sequences, options);
        if (warning) summary.warnings.push(`${table.name}: ${warning}`);
        yield rows;
      }
    }
  }
  const groupNames = chosen?.groups.map((index) => schema.fields[index].name) ?? options.groupBy ?? [];
  return { schema, groupNames, rows: rows(), withDropped: (ids) => ids && spreadIds(ids, extents) };
}

function spreadIds(ids: Uint32Array, extents: Extent[]): Uint32Array {
  if (extents.every(({ kept }) => !kept)) return ids;
  const spread = new Uint32Array(extents.reduce((rows, { size }) => rows + size, 0)).fill(NONE);
  let [from, to] = [0, 0];
  for (const { size, kept } of extents) {
    for (let row = 0; row < (kept?.length ?? size); row++) spread[to + (kept ? kept[row] : row)] = ids[from++];
    to += size;
  }
  return spread;
}

async function* sequenceRows(
  table: StartedTable,
  first: StartedTable,
  columns: ChosenColumns,
  options: InputOptions,
  summary: Summary,
  extents: Extent[],
): AsyncGenerator<InputRows> {
  const { findings, schema } = table;
  findings.column = schema.fields[columns.sequence].name;
  findings.countColumn = columns.count === null ? null : schema.fields[columns.count].name;
  const mark = decimalMarkOf(table, options);
  const cleaner = new SequenceCleaner(spellsOutMissing(table, columns.sequence), (message) => {
    if (!summary.warnings.includes(`${table.name}: ${message}`)) summary.warnings.push(`${table.name}: ${message}`);
  });
  for await (const batch of table.batches) {
    const { size, place, withDropped } = batch;
    const given = withDropped?.batch ?? batch;
    extents.push({ size: given.size, kept: withDropped?.kept });
    const sequences = cleaner.clean(toText(batch.column(columns.sequence)));
    let whole: RecordBatch | undefined;
    yield {
      size,
      place,
      sequences,
      counts: columns.count === null ? null : readCounts(batch.column(columns.count), sequences, mark, place),
      groups: columns.groups.map((index) => trimText(toText(batch.column(index)))),
      get batch() {
        whole ??= toRecordBatch(first.schema, alignColumns(given, table, first));
        return whole;
      },
    };
  }
}

/** Text tables have no nulls, so programs write `NA`. That is taken for two bases only among other very short ones. */
function spellsOutMissing({ findings, firstBatch }: StartedTable, column: number): boolean {
  if (findings.header === undefined || !firstBatch) return false;
  const lengths = sampleText(firstBatch.column(column)).flatMap((cell) => (MISSING.test(cell) ? [] : cell.length));
  return lengths.length > 0 && Math.min(...lengths) > 4;
}
