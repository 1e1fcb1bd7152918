import { createGunzip } from 'node:zlib';
import type { ByteStream } from '../byte-stream.js';
import type { OpenSource } from '../table.js';

/** Between two chunks the inflating thread waits for the main one, so large chunks keep it busy. */
const CHUNK_BYTES = 4 * 2 ** 20;
const AHEAD_BYTES = 4 * CHUNK_BYTES;
const INPUT_BYTES = 2 ** 20;
const MAX_PADDING = 2 ** 16;
/** The empty block that ends a BGZF file. */
export const BGZF_END = Buffer.from('1f8b08040000000000ff0600424302001b0003000000000000000000', 'hex');

/**
 * Inflates gzip of any number of members, BGZF included, on the thread pool and ahead of whoever reads the result.
 * What was inflated before a fault is handed over before the fault is thrown.
 */
export async function* gunzip(stream: ByteStream, source: OpenSource): AsyncGenerator<Uint8Array> {
  const head = await stream.peek(INPUT_BYTES);
  const isBgzf = head.subarray(10, 14).equals(BGZF_END.subarray(10, 14)) && (head[3] & 4) !== 0;
  const inflater = createGunzip({ chunkSize: Math.min(CHUNK_BYTES, 1024 + 8 * head.length) });
  const ready: Buffer[] = [];
  let readyBytes = 0;
  let outcome: { error?: unknown } | undefined;
  let wake = (): void => {};
  const finish = (error?: unknown): void => {
    outcome ??= { error };
    wake();
  };
  inflater.on('error', finish).on('end', finish);
  inflater.on('data', (chunk: Buffer) => {
    ready.push(chunk);
    readyBytes += chunk.length;
    if (readyBytes >= AHEAD_BYTES) inflater.pause();
    wake();
  });

  let given = 0;
  /** How far into the input there are bytes other than zero. */
  let filled = 0;
  let tail = Buffer.alloc(0);
  async function feed(): Promise<void> {
    let written: Promise<unknown> | undefined;
    for (let bytes = await stream.read(INPUT_BYTES); bytes.length > 0; bytes = await stream.read(INPUT_BYTES)) {
      if (inflater.destroyed || (outcome && given - inflater.bytesWritten > MAX_PADDING)) return;
      // One chunk stays queued behind the one that is being inflated.
      const before = written;
      written = new Promise((resolve) => inflater.write(bytes, resolve));
      const last = bytes.findLastIndex((byte) => byte !== 0);
      if (last >= 0) filled = given + last + 1;
      given += bytes.length;
      tail = Buffer.concat([tail, bytes.subarray(-BGZF_END.length)]).subarray(-BGZF_END.length);
      await before;
    }
    // Ending the stream with data still queued would have a cut-off last chunk thrown away whole.
    await written;
    inflater.end();
  }
  const fed = feed().catch((error) => {
    outcome = { error: outcome?.error ?? error };
    wake();
  });

  try {
    while (ready.length > 0 || !outcome) {
      const chunk = ready.shift();
      if (!chunk) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      } else {
        readyBytes -= chunk.length;
        inflater.resume();
        yield chunk;
      }
    }
    // The inflater can end before its input does.
    if (!outcome.error) await fed;
    if (outcome.error) throw outcome.error;
    // The inflater stops at zeros where a member should start. A few are padding; more stand for data that is lost.
    if (filled > inflater.bytesWritten) throw new Error('more data follows zeros');
    if (given - inflater.bytesWritten > MAX_PADDING) throw new Error('zeros follow it');
    if (isBgzf && !tail.equals(BGZF_END)) source.warn('the end marker of BGZF is missing, so the file may be cut off.');
  } finally {
    inflater.destroy();
  }
}
