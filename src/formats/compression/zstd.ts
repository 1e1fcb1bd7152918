import { Decompress } from 'fzstd';
import loadXxhash from 'xxhash-wasm';
import type { ByteStream } from '../byte-stream.js';
import { Unsupported } from '../damage.js';
import { FRAME_MAGIC, fieldBytes, isSingleSegment, statedSize } from './zstd-frame.js';

const SKIPPABLE_MAGIC = 0x184d2a5;
/** What the `zstd` command accepts unless it is told otherwise. */
const MAX_WINDOW_BYTES = 2 ** 27;

let xxhash: ReturnType<typeof loadXxhash> | undefined;

/**
 * Decodes Zstandard (RFC 8878). The frames are walked here, because the decoder neither checks their checksums nor
 * limits what one call produces.
 */
export async function* unzstd(stream: ByteStream): AsyncGenerator<Uint8Array> {
  try {
    while ((await stream.peek(1)).length > 0) {
      const magic = await stream.takeExactly(4);
      if (magic.readUInt32LE() === FRAME_MAGIC) yield* decodeFrame(stream, magic);
      else if (magic.readUInt32LE() >>> 4 === SKIPPABLE_MAGIC) {
        let left = (await stream.takeExactly(4)).readUInt32LE();
        while (left > 0) left -= (await stream.takeExactly(Math.min(left, 2 ** 20))).length;
      } else throw new Error('other data follows it');
    }
  } finally {
    await stream.close();
  }
}

async function* decodeFrame(stream: ByteStream, magic: Buffer): AsyncGenerator<Uint8Array> {
  const [descriptor] = await stream.takeExactly(1);
  if (descriptor & 3) throw new Unsupported('a zstd dictionary');
  const fields = await stream.takeExactly(fieldBytes(descriptor));
  const size = statedSize(descriptor, fields);
  const window = isSingleSegment(descriptor) ? (size ?? 0) : 2 ** (10 + (fields[0] >> 3)) * (1 + (fields[0] & 7) / 8);
  if (window > MAX_WINDOW_BYTES) throw new Unsupported('a zstd window of more than 128 MiB');

  xxhash ??= loadXxhash();
  const hash = descriptor & 4 ? (await xxhash).create64() : undefined;
  const blocks: Uint8Array[] = [];
  const decoder = new Decompress((block) => blocks.push(block));
  decoder.push(Buffer.concat([magic, Buffer.of(descriptor), fields]));
  let checksum: Buffer | undefined;
  let total = 0;
  while (!checksum) {
    const header = await stream.takeExactly(3);
    const isRun = ((header[0] >> 1) & 3) === 1;
    const body = await stream.takeExactly(isRun ? 1 : header.readUIntLE(0, 3) >> 3);
    if (header[0] & 1) checksum = await stream.takeExactly(hash ? 4 : 0);
    // The decoder takes slices for copies, which a Buffer's are not.
    decoder.push(new Uint8Array(Buffer.concat([header, body, checksum ?? Buffer.alloc(0)])), checksum !== undefined);
    for (const block of blocks.splice(0)) {
      hash?.update(block);
      total += block.length;
      yield block;
    }
  }
  if (size !== undefined && total !== size) throw new Error('its length is wrong');
  if (hash && Number(hash.digest() & 0xffffffffn) !== checksum.readUInt32LE()) throw new Error('its checksum is wrong');
}
