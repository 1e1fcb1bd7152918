import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { ByteStream } from '../byte-stream.js';
import type { Compression } from '../write-table.js';

const PIECE_BYTES = 2 ** 20;
const PIECES_AT_ONCE = 3;

declare const WebAssembly: { Memory: new (pages: { initial: number }) => object };

let zstd: ReturnType<typeof loadZstd> | undefined;

async function loadZstd(): Promise<typeof import('@bokuweb/zstd-wasm')> {
  // This throws where there is no address space, while the library would wait for ever.
  new WebAssembly.Memory({ initial: 1 });
  const library = await import('@bokuweb/zstd-wasm');
  await library.init();
  return library;
}

const ENCODERS: Record<Compression, (piece: Uint8Array) => Promise<Uint8Array>> = {
  gzip: (piece) => promisify(gzip)(piece, { level: 4, chunkSize: PIECE_BYTES }),
  zstd: async (piece) => {
    zstd ??= loadZstd();
    return (await zstd).compress(piece);
  },
};

/** Compresses pieces of a fixed size as members of their own, so that several threads can work at once. */
export async function* compress(chunks: AsyncIterable<Uint8Array>, codec: Compression): AsyncGenerator<Uint8Array> {
  const stream = new ByteStream(chunks);
  const running: Promise<Uint8Array>[] = [];
  try {
    do {
      running.push(ENCODERS[codec](await stream.take(PIECE_BYTES)));
      if (running.length === PIECES_AT_ONCE) yield* await Promise.all(running.splice(0, 1));
    } while ((await stream.peek(1)).length > 0);
    yield* await Promise.all(running);
  } finally {
    await stream.close();
  }
}
