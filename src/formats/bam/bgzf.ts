import { constants, crc32, createDeflateRaw, type DeflateRaw } from 'node:zlib';
import { ByteStream } from '../byte-stream.js';
import { BGZF_END } from '../compression/gzip.js';

/** Leaves room for a block that does not shrink, within BGZF's 65,536 bytes. */
const BLOCK_BYTES = 65_280;
/** Enough to keep the thread pool busy while the main thread clusters. */
const BLOCKS_AT_ONCE = 64;
const BLOCKS_PER_CHUNK = 16;
const LEVEL = 3;
/** Looks for no repeats. Long reads have few, so they are deflated three times as fast, and take a quarter more space. */
const QUICK = { strategy: constants.Z_HUFFMAN_ONLY, memLevel: 9 };
/** A block is a gzip header that ends with the block's size, deflated data, and the last three fields of `BGZF_END`. */
const [HEADER_BYTES, TRAILER_BYTES] = [18, 10];

/** BGZF with its end marker. Each of `parts` starts a block. `isQuick` is described at `QUICK`. */
export async function* bgzf(
  parts: (AsyncIterable<Uint8Array> | Uint8Array[])[],
  isQuick = false,
): AsyncGenerator<Uint8Array> {
  const streams = parts.map((part) => new ByteStream(part));
  // Each new deflater takes 270 kB that only a full garbage collection gives back, so they take turns.
  const deflaters: DeflateRaw[] = [];
  const running: Promise<Buffer[]>[] = [];
  let blocks = 0;
  try {
    for (const stream of streams) {
      for (let bytes = await stream.look(BLOCK_BYTES); bytes.length > 0; bytes = await stream.look(BLOCK_BYTES)) {
        stream.skip(bytes.length);
        const turn = blocks++ % BLOCKS_AT_ONCE;
        deflaters[turn] ??= createDeflateRaw({
          level: LEVEL,
          ...(isQuick && QUICK),
          flush: constants.Z_FULL_FLUSH,
          chunkSize: 2 ** 18,
        });
        running.push(compressBlock(bytes, deflaters[turn]));
        if (running.length < BLOCKS_AT_ONCE) continue;
        yield Buffer.concat((await Promise.all(running.splice(0, BLOCKS_PER_CHUNK))).flat());
      }
    }
    yield Buffer.concat([...(await Promise.all(running)).flat(), BGZF_END]);
  } finally {
    await Promise.allSettled(running);
    for (const deflater of deflaters) deflater.destroy();
    for (const stream of streams) await stream.close();
  }
}

/** After a full flush nothing refers back, so an empty final deflate block makes the data a stream of its own. */
async function compressBlock(bytes: Buffer, deflater: DeflateRaw): Promise<Buffer[]> {
  const data: Buffer[] = [];
  const collect = (): void => {
    for (let piece = deflater.read(); piece; piece = deflater.read()) data.push(piece);
  };
  deflater.on('readable', collect);
  const written = new Promise<Error | null | undefined>((resolve) => deflater.write(bytes, resolve));
  const [header, trailer] = [BGZF_END.subarray(0, HEADER_BYTES), BGZF_END.subarray(HEADER_BYTES)].map((model) =>
    Buffer.from(model),
  );
  trailer.writeUInt32LE(crc32(bytes), 2);
  trailer.writeUInt32LE(bytes.length, 6);
  const error = await written;
  if (error) throw error;
  collect();
  deflater.off('readable', collect);
  const size = data.reduce((sum, piece) => sum + piece.length, HEADER_BYTES + TRAILER_BYTES);
  header.writeUInt16LE(size - 1, HEADER_BYTES - 2);
  return [header, ...data, trailer];
}
