import type { FileHandle } from 'node:fs/promises';
import { ByteStream } from './byte-stream.js';
import type { OpenSource } from './table.js';
import { failTemporary, openTemporary } from './temporary-file.js';

const MEMORY_BYTES = 32 * 2 ** 20;
const CHUNK_BYTES = 2 ** 20;

/** A whole source, for the formats that cannot be read from front to back in one pass. */
export interface Spool {
  size: number;
  /** Throws for a range that is not inside the source. */
  read(start: number, length: number): Promise<Buffer>;
  stream(start: number): ByteStream;
}

/** Keeps what is left of a source: in memory while that is little, else in a temporary file that has no name. */
export async function spool(source: OpenSource): Promise<Spool> {
  const head = await source.bytes.peek(MEMORY_BYTES);
  const { file, size } = head.length < MEMORY_BYTES ? { file: undefined, size: head.length } : await spill(source);
  const read = async (start: number, length: number): Promise<Buffer> => {
    if (!(start >= 0 && length >= 0 && start + length <= size)) throw new Error('it ends too early');
    if (!file) return head.subarray(start, start + length);
    const bytes = Buffer.allocUnsafe(length);
    for (let filled = 0; filled < length; ) {
      filled += (await file.read(bytes, filled, Math.min(length - filled, 2 ** 30), start + filled)).bytesRead;
    }
    return bytes;
  };
  async function* chunks(start: number): AsyncGenerator<Buffer> {
    for (let at = start; at < size; at += CHUNK_BYTES) yield await read(at, Math.min(CHUNK_BYTES, size - at));
  }
  return { size, read, stream: (start) => new ByteStream(chunks(start)) };
}

async function spill(source: OpenSource): Promise<{ file: FileHandle; size: number }> {
  const file = await openTemporary(source.name);
  source.onClose(() => file.close());
  let size = 0;
  for await (const chunk of source.bytes) {
    await file.writeFile(chunk).catch(failTemporary(source.name));
    size += chunk.length;
  }
  return { file, size };
}
