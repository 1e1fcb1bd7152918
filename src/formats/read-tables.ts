import { Schema } from 'apache-arrow';
import { HamtileError } from '../errors.js';
import type { Monitor } from '../progress.js';
import type { Summary } from '../summary.js';
import { readTable, type SourceTable, shareProgress } from './read-table.js';
import type { Source } from './source.js';
import type { TableBatch, TableOptions } from './table.js';

export interface StartedTable extends SourceTable {
  /** A look ahead at what `batches` gives first. */
  firstBatch: TableBatch | undefined;
}

export interface OpenTables {
  first: StartedTable;
  tables: AsyncIterable<StartedTable>;
}

/**
 * Opens sources one after the other, so that a thousand files need one descriptor. `tables` leaves out those without
 * columns, and begins with `first` unless all are like that. In place of `tables`, `open` gives each source once, in any
 * order, for files that are read side by side.
 */
export async function readTables(
  sources: Source[],
  options: TableOptions,
  summary: Summary,
  monitor: Monitor,
): Promise<OpenTables & { open(index: number): Promise<StartedTable> }> {
  if (sources.length === 0) throw new HamtileError('usage', 'There is no input. Give at least one file.');
  const monitors = shareProgress(sources, monitor);
  let opened = 0;
  const untilFirst: StartedTable[] = [];
  const open = async (index: number): Promise<StartedTable> => {
    if (index < untilFirst.length) return untilFirst[index];
    const table = await start(await readTable(sources[index], options, summary, monitors[index]));
    // The first source's fields also stand for the later ones, which may hold nulls.
    if (sources.length > 1)
      table.schema = new Schema(
        table.schema.fields.map((field) => field.clone({ nullable: true })),
        table.schema.metadata,
      );
    if (!table.firstBatch) summary.warnings.push(`${table.name}: there are no rows.`);
    if (!untilFirst.at(-1)?.schema.fields.length) untilFirst.push(table);
    return table;
  };
  const openNext = async (): Promise<StartedTable> => {
    const table = await open(opened++);
    return table.schema.fields.length === 0 && opened < sources.length ? openNext() : table;
  };
  const first = await openNext();
  async function* tables(): AsyncGenerator<StartedTable> {
    for (let table = first; ; table = await openNext()) {
      try {
        if (table.schema.fields.length > 0) yield table;
      } finally {
        await table.close();
      }
      if (opened === sources.length) return;
    }
  }
  return { first, tables: tables(), open };
}

export async function start(table: SourceTable): Promise<StartedTable> {
  const iterator = table.batches[Symbol.asyncIterator]();
  const head = await iterator.next();
  const close = async (): Promise<void> => {
    await iterator.return?.();
    await table.close();
  };
  async function* batches(): AsyncGenerator<TableBatch> {
    try {
      for (let next = head; !next.done; next = await iterator.next()) yield next.value;
    } finally {
      await close();
    }
  }
  return { ...table, batches: batches(), close, firstBatch: head.done ? undefined : head.value };
}

/** Releases the table if `work` fails, as nobody is reading its batches yet. */
export async function closingOnError<Value>(
  table: { close(): Promise<void> },
  work: () => Value | Promise<Value>,
): Promise<Value> {
  try {
    return await work();
  } catch (error) {
    await table.close();
    throw error;
  }
}
