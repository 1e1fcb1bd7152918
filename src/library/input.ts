import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { isArrowRecordBatch, isArrowTable, type RecordBatch, type Table } from 'apache-arrow';
import { HamtileError } from '../errors.js';
import { fileSources } from '../formats/file-sources.js';
import type { Source } from '../formats/source.js';

type InputPart = Table | RecordBatch | string | URL | Uint8Array | AsyncIterable<Uint8Array>;

/**
 * An Arrow table or batch; the path of a file or folder; or a file's bytes, whole or as a stream. The items of an
 * array are read as one input.
 *
 * @example
 * const lanes: Input = ['lane1.fastq.gz', createReadStream('lane2.fastq.gz')];
 */
export type Input = InputPart | readonly InputPart[];

/** `role` is what messages call an input that has no path. */
export function toSources(input: Input, role: string, warnings: string[], depth = 0): Source[] {
  const parts: readonly InputPart[] = Array.isArray(input) ? input : [input];
  if (parts.length === 0)
    throw new HamtileError('usage', `${role} is an empty array. Give at least one table or file.`);
  return parts.flatMap((part, index): Source | Source[] => {
    const name = parts.length > 1 ? `${role}[${index}]` : role;
    if (typeof part === 'string' && /^[ACGTUN]{4,}$/i.test(part) && !existsSync(part)) {
      const way = 'Give sequences as an Arrow table, or as bytes: Buffer.from(sequences.join("\\n"))';
      throw new HamtileError('usage', `${name}: a string is a path, and "${part.slice(0, 40)}" is DNA. ${way}.`);
    }
    if (typeof part === 'string') return fileSources(part, warnings, depth);
    if (part instanceof URL && part.protocol === 'file:') return fileSources(fileURLToPath(part), warnings, depth);
    if (part instanceof Uint8Array)
      return { name, size: part.length, chunks: () => checkedChunks([part], name, false) };
    if (isArrowTable(part)) return { name, schema: part.schema, batches: part.batches };
    if (isArrowRecordBatch(part)) return { name, schema: part.schema, batches: [part] };
    if (isStream(part)) return { name, chunks: () => checkedChunks(part, name, true) };
    throw new HamtileError('usage', `${name} must be an Arrow table, a path, bytes or a stream of bytes.`);
  });
}

function isStream(part: unknown): part is AsyncIterable<unknown> {
  return typeof part === 'object' && part !== null && Symbol.asyncIterator in part;
}

/** Readers keep the chunks that they are given, and a caller's stream may fill the same buffer again. */
async function* checkedChunks(
  chunks: AsyncIterable<unknown> | Uint8Array[],
  name: string,
  copy: boolean,
): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    if (!(chunk instanceof Uint8Array)) {
      throw new HamtileError('usage', `${name} gave something other than bytes. Open the stream without an encoding.`);
    }
    yield copy ? new Uint8Array(chunk) : chunk;
  }
}
