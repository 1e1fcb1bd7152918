import { setTimeout as delay } from 'node:timers/promises';
import * as v from 'valibot';
import { HamtileError } from '../errors.js';
import { readTable } from '../formats/read-table.js';
import { start } from '../formats/read-tables.js';
import type { ByteSource } from '../formats/source.js';
import { toRecordBatch } from '../formats/table.js';
import type { Monitor } from '../progress.js';
import { emptySummary } from '../summary.js';
import { chooseColumns } from './input/choose-columns.js';
import type { Result } from './operation.js';
import { inputOptions } from './options/input-options.js';
import { integer, toggle } from './options/option.js';
import { parseOptions } from './options/parse-options.js';

/** How long a reader may sit at the end of a partial input before it is taken to need more. */
const STARVED_MILLISECONDS = 700;
const PIECE_BYTES = 64 * 1024;

export const inspectOptions = v.strictObject({
  rows: v.optional(integer({ description: 'How many of the first rows to return.' }, 0, 1000), 10),
  partial: toggle({ description: 'The body is only the start of a file. Send 2 MB or more.' }),
  ...inputOptions,
});

export interface Inspection {
  columns: string[];
  /** Why no column of sequences could be chosen. */
  problem?: string;
}

/** What a run would detect in a source, and its first rows. It reads one batch, however long the source is. */
export async function inspect(
  source: ByteSource,
  given: Record<string, unknown>,
  monitor: Monitor,
): Promise<Result<Inspection>> {
  const options = parseOptions(inspectOptions, given);
  const summary = emptySummary('inspect');
  const enough = new AbortController();
  const readable = options.partial ? { ...source, chunks: () => withoutEnd(source, enough.signal) } : source;
  const table = await start(await readTable(readable, options, summary, monitor));
  try {
    const { schema, firstBatch, findings } = table;
    const columns = schema.fields.map(({ name }) => name);
    let problem: string | undefined;
    try {
      if (columns.length === 0) throw new HamtileError('input', `${source.name}: there are no rows.`);
      const { sequence, count } = chooseColumns(table, firstBatch, options, summary.warnings);
      findings.column = columns[sequence];
      findings.countColumn = count === null ? null : columns[count];
    } catch (error) {
      if (!(error instanceof HamtileError)) throw error;
      problem = error.message;
    }
    const head = firstBatch && toRecordBatch(schema, firstBatch).slice(0, options.rows);
    summary.rows = head?.numRows ?? 0;
    async function* batches(): Result['batches'] {
      if (head && head.numRows > 0) yield head;
    }
    return { schema, batches: batches(), summary: { ...summary, columns, problem } };
  } finally {
    enough.abort();
    await table.close();
  }
}

/** Readers read ahead, and would call the file cut off if they met its end. So the end never comes. */
async function* withoutEnd(source: ByteSource, enough: AbortSignal): AsyncGenerator<Uint8Array> {
  for await (const chunk of source.chunks()) {
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) yield chunk.subarray(at, at + PIECE_BYTES);
  }
  await delay(STARVED_MILLISECONDS, undefined, { signal: enough });
  throw new HamtileError('input', `${source.name}: its start is not enough to tell what it holds. Send all of it.`);
}
