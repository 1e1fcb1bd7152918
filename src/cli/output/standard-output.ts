import { fstatSync } from 'node:fs';
import { writeChunks } from './write-chunks.js';

const STANDARD_OUTPUT = 1;

/** Writes no faster than the reader reads. Returns false where the reader left early, as `head` does. */
export async function writeStandardOutput(chunks: AsyncIterable<Uint8Array> | Uint8Array[]): Promise<boolean> {
  // Node's own stream to a file overlooks a short write, which is how a full disk first shows.
  if (fstatSync(STANDARD_OUTPUT).isFile()) {
    await writeChunks(chunks, () => STANDARD_OUTPUT);
    return true;
  }
  // Each failure also reaches the callback of its write.
  if (process.stdout.listenerCount('error') === 0) process.stdout.on('error', () => {});
  for await (const chunk of chunks) {
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>((resolve) => {
      process.stdout.write(chunk, resolve);
    });
    if (error?.code === 'EPIPE' || error?.code === 'ECONNRESET') return false;
    if (error) throw error;
  }
  return true;
}

export async function print(text: string): Promise<void> {
  await writeStandardOutput([Buffer.from(text)]);
}
