import { gzip } from 'node:zlib';
import { ByteStream } from '../byte-stream.js';

/** Leaves room for a block that does not shrink, within BGZF's 65,536 bytes. */
const BLOCK_BYTES = 65_280;
/** Enough to keep the thread pool busy while the main thread clusters. */
const BLOCKS_AT_ONCE = 96;
const LEVEL = 3;
const GZIP_HEADER_BYTES = 10;
/** A gzip header with the extra field `BC`, whose two bytes of block size follow. */
const BLOCK_HEADER = Buffer.from('1f8b08040000000000ff060042430200', 'hex');

/** BGZF with its end marker. Each of `parts` starts a block. */
export async function* bgzf(...parts: (AsyncIterable<Uint8Array> | Uint8Array[])[]): AsyncGenerator<Uint8Array> {
  const streams = parts.map((part) => new ByteStream(part));
  const running: Promise<Buffer>[] = [];
  try {
    for (const stream of streams) {
      for (let bytes = await stream.look(BLOCK_BYTES); bytes.length > 0; bytes = await stream.look(BLOCK_BYTES)) {
        stream.skip(bytes.length);
        running.push(compressBlock(bytes));
        if (running.length === BLOCKS_AT_ONCE) yield Buffer.concat(await Promise.all(running.splice(0, 16)));
      }
    }
    yield Buffer.concat(await Promise.all([...running, compressBlock(Buffer.alloc(0))]));
  } finally {
    for (const stream of streams) await stream.close();
  }
}

function compressBlock(bytes: Buffer): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    gzip(bytes, { level: LEVEL, chunkSize: 2 ** 16 }, (error, member) => {
      if (error) return reject(error);
      const block = Buffer.concat([BLOCK_HEADER, Buffer.alloc(2), member.subarray(GZIP_HEADER_BYTES)]);
      block.writeUInt16LE(block.length - 1, BLOCK_HEADER.length);
      resolve(block);
    });
  });
}
