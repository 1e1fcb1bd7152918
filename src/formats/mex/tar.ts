import { ByteStream } from '../byte-stream.js';

export const MEX_FILES = ['barcodes.tsv.gz', 'features.tsv.gz', 'matrix.mtx.gz'];

// A tar archive is, for each file, a 512-byte header and the content padded to 512 bytes, and then two empty blocks.
const BLOCK = 512;
const SIZE_AT = 124;

export async function* packTar(
  files: AsyncIterable<{ name: string; chunks: Uint8Array[] }>,
): AsyncGenerator<Uint8Array> {
  for await (const { name, chunks } of files) {
    const size = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
    const header = Buffer.alloc(BLOCK);
    header.write(name);
    // Mode, owner, group, size, time, a blank checksum and the type. With no time, equal results give equal bytes.
    const fields = ['0000644', '0000000', '0000000', size.toString(8).padStart(11, '0'), '00000000000', '        0'];
    header.write(fields.join('\0'), 100);
    header.write('ustar\x0000', 257);
    const checksum = header.reduce((sum, byte) => sum + byte, 0);
    header.write(`${checksum.toString(8).padStart(6, '0')}\0`, 148);
    yield* [header, ...chunks, Buffer.alloc(-size & (BLOCK - 1))];
  }
  yield Buffer.alloc(2 * BLOCK);
}

/** The files of an archive from `packTar`. Each has to be read to its end before the next. */
export async function* unpackTar(
  archive: AsyncIterable<Uint8Array> | Uint8Array[],
): AsyncGenerator<{ name: string; chunks: AsyncIterable<Uint8Array> }> {
  const stream = new ByteStream(archive);
  async function* content(size: number): AsyncGenerator<Uint8Array> {
    for (let left = size; left > 0; left -= 2 ** 20) yield await stream.takeExactly(Math.min(left, 2 ** 20));
    await stream.takeExactly(-size & (BLOCK - 1));
  }
  try {
    for (let header = await stream.takeExactly(BLOCK); header[0] !== 0; header = await stream.takeExactly(BLOCK)) {
      const size = Number.parseInt(header.toString('latin1', SIZE_AT, SIZE_AT + 11), 8);
      yield { name: header.toString('latin1', 0, header.indexOf(0)), chunks: content(size) };
    }
    for await (const _ of stream);
  } finally {
    await stream.close();
  }
}
