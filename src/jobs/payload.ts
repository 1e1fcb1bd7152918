import { createReadStream } from 'node:fs';
import { type FileHandle, mkdir, open, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { type DiskUse, explainFullDisk, requireDiskSpace } from './disk.js';

const BLOCK_BYTES = 2 ** 20;

/** Bytes that pass between processes: few of them in the message itself, more of them through a file. */
export type Payload = { size: number; bytes: Uint8Array } | { size: number; path: string };

export interface SpoolTarget {
  /** The file to write. It and its folder are made only when they are needed. */
  path: string;
  /** Fewer bytes than this stay in memory, so 0 always gives a file. */
  memoryBytes: number;
  use: DiskUse;
}

/** Collects a stream, no faster than the disk takes it. A failure leaves no file. */
export async function spool(chunks: AsyncIterable<Uint8Array>, target: SpoolTarget): Promise<Payload> {
  const { path, memoryBytes, use } = target;
  let file: FileHandle | undefined;
  let held: Uint8Array[] = [];
  let written = 0;
  let size = 0;
  const writeHeld = async (): Promise<void> => {
    if (!file) {
      await mkdir(dirname(path), { recursive: true });
      file = await open(path, 'wx');
    }
    await requireDiskSpace(path, size - written, use);
    const { bytesWritten } = held.length > 0 ? await file.writev(held) : { bytesWritten: 0 };
    // A disk that fills in mid-write gives a short count, and names the error only at the next write.
    if (written + bytesWritten < size) await file.writeFile(Buffer.concat(held).subarray(bytesWritten));
    held = [];
    written = size;
  };
  try {
    for await (const chunk of chunks) {
      if (chunk.length === 0) continue;
      held.push(chunk);
      size += chunk.length;
      if (size >= memoryBytes && size - written >= BLOCK_BYTES) await writeHeld();
    }
    if (size < memoryBytes) return { size, bytes: Buffer.concat(held) };
    await writeHeld();
    await file?.close();
    return { size, path };
  } catch (error) {
    await file?.close();
    if (file) await rm(path, { force: true });
    throw explainFullDisk(error);
  }
}

export async function* readPayload(payload: Payload): AsyncGenerator<Uint8Array> {
  if ('path' in payload) yield* createReadStream(payload.path, { highWaterMark: BLOCK_BYTES });
  // A copy, because bytes in a message lie at any offset and Arrow wants its buffers aligned.
  else yield new Uint8Array(payload.bytes);
}
