import { createGunzip } from 'node:zlib';

/** Inflates gzip of any number of members, BGZF included, on the thread pool and ahead of whoever reads the result. */
export async function* gunzip(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const { pipeline, Readable } = await import('node:stream');
  const options = { chunkSize: 2 ** 20, readableHighWaterMark: 8 * 2 ** 20 };
  yield* pipeline(Readable.from(chunks, { highWaterMark: 2 }), createGunzip(options), () => {});
}
