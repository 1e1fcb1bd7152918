import { HamtileError } from '../errors.js';
import type { Monitor } from '../progress.js';
import type { InputSummary, Summary } from '../summary.js';
import { withUniqueNames } from './columns/unique-names.js';
import { decompress } from './compression/decompress.js';
import { detectFormat } from './detect.js';
import { openSource } from './open-source.js';
import type { BatchSource, Source } from './source.js';
import { sliceColumns, type Table, type TableBatch, type TableOptions } from './table.js';

export interface SourceTable extends Table {
  name: string;
  /** This source's entry in `summary.inputs`. */
  findings: InputSummary;
  /** Releases the source. Ending or leaving `batches` does so too. */
  close(): Promise<void>;
}

/** One monitor for each source, which together report the bytes read from all of them. */
export function shareProgress(sources: Source[], monitor: Monitor): Monitor[] {
  const sizes = sources.map((source) => ('chunks' in source ? source.size : 0));
  const total = sizes.reduce((sum, size) => (sum === undefined || size === undefined ? undefined : sum + size), 0);
  let done = 0;
  return sources.map(() => {
    let own = 0;
    return {
      signal: monitor.signal,
      onProgress: (progress) => {
        done += progress.done - own;
        own = progress.done;
        monitor.onProgress?.({ stage: 'read', done, total });
      },
    };
  });
}

/** Detects a source's compression, encoding and format, adds them to `summary.inputs` and starts to read it. */
export async function readTable(
  source: Source,
  options: TableOptions,
  summary: Summary,
  monitor: Monitor,
): Promise<SourceTable> {
  const findings: InputSummary = { name: source.name, format: 'arrow' };
  summary.inputs.push(findings);
  if (!('chunks' in source)) {
    const batches = wrapBatches(source, monitor);
    return { name: source.name, findings, schema: withUniqueNames(source.schema), batches, close: async () => {} };
  }
  const releases: (() => Promise<void>)[] = [];
  const onClose = (release: () => Promise<void>): void => void releases.push(release);
  const open = { ...openSource(source, options, findings, summary.warnings, monitor), onClose };
  const stored = open.bytes;
  const close = async (): Promise<void> => {
    await open.bytes.close();
    await stored.close();
    for (const release of releases.splice(0)) await release();
  };
  let damage: HamtileError | undefined;
  try {
    await decompress(open, (error) => {
      damage ??= error;
    });
    const format = await detectFormat(open);
    findings.format = format.name;
    const table = await (await format.load())(open);
    const batches = guarded(table.batches, () => damage, close, monitor);
    return { ...table, name: source.name, findings, batches, close };
  } catch (error) {
    await close();
    throw damage ? placed(damage, stopOf(error)) : error;
  }
}

/** Once the compressed data is known to be damaged, batches are only counted, to name the last row that was read. */
async function* guarded(
  batches: AsyncIterable<TableBatch>,
  damage: () => HamtileError | undefined,
  close: () => Promise<void>,
  monitor: Monitor,
): AsyncGenerator<TableBatch> {
  let last: TableBatch | undefined;
  let stop: string | undefined;
  try {
    for await (last of batches) {
      monitor.signal?.throwIfAborted();
      if (!damage()) yield last;
    }
  } catch (error) {
    if (!damage() || !(error instanceof HamtileError)) throw error;
    stop = stopOf(error);
  } finally {
    await close();
  }
  const error = damage();
  if (!error) return;
  stop ??= last && /(?:line|record|row) \d+$/.exec(last.place(last.size - 1))?.[0];
  throw placed(error, stop);
}

/** The row at which a reader gave up. */
function stopOf(error: unknown): string | undefined {
  return error instanceof HamtileError ? / ((?:line|record|row) \d+):/.exec(error.message)?.[1] : undefined;
}

function placed(damage: HamtileError, stop: string | undefined): HamtileError {
  if (stop) damage.message = damage.message.replace(/: (?=the \w+ data is)/, ` ${stop}: `);
  return damage;
}

async function* wrapBatches(source: BatchSource, monitor: Monitor): AsyncGenerator<TableBatch> {
  let rows = 0;
  for await (const batch of source.batches) {
    monitor.signal?.throwIfAborted();
    yield* sliceColumns(batch.data.children, batch.numRows, source.name, rows);
    rows += batch.numRows;
  }
}
