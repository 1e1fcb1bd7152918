import bzip2 from 'unbzip2-stream/lib/bzip2.js';
import type { ByteStream } from '../byte-stream.js';

/** More than any block takes once it is compressed. */
const BLOCK_BYTES = 2 ** 20;

/** Decodes any number of bzip2 streams a block at a time. The library's own stream decodes all that it is given. */
export async function* bunzip2(stream: ByteStream): AsyncGenerator<Uint8Array> {
  let input: Buffer = Buffer.alloc(0);
  let at = 0;
  let held = 0;
  let heldBits = 0;
  const bits = (count: number | null): number => {
    if (count === null) {
      heldBits = 0;
      return 0;
    }
    if (count > 24) return (bits(count - 16) << 16) | bits(16);
    for (; heldBits < count; heldBits += 8) {
      if (at === input.length) throw new Error('it ends too early');
      held = (held << 8) | input[at++];
    }
    heldBits -= count;
    return (held >>> heldBits) & ((1 << count) - 1);
  };
  const refill = async (): Promise<boolean> => {
    stream.unread(input.subarray(at));
    input = await stream.read(BLOCK_BYTES);
    at = 0;
    return input.length > 0;
  };
  try {
    const work = new Int32Array(900_000);
    while (await refill()) {
      const size = 100_000 * bzip2.header(bits);
      for (let checksum: number | null = 0; checksum !== null; ) {
        await refill();
        let output = Buffer.allocUnsafe(size);
        let length = 0;
        const put = (byte: number): void => {
          if (length === output.length) output = Buffer.concat([output], 2 * length);
          output[length++] = byte;
        };
        checksum = bzip2.decompress(bits, put, work, size, checksum);
        yield output.subarray(0, length);
      }
    }
  } finally {
    await stream.close();
  }
}
