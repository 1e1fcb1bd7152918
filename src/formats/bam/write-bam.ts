import { gzip } from 'node:zlib';
import { VERSION } from '../../version.js';
import { ByteStream } from '../byte-stream.js';
import type { AlignmentHeader } from '../reads/alignment-table.js';

/** Leaves room for a block that does not shrink, within BGZF's 65,536 bytes. */
const BLOCK_BYTES = 65_280;
/** Enough to keep the thread pool busy while the main thread clusters. */
const BLOCKS_AT_ONCE = 96;
const LEVEL = 3;
const GZIP_HEADER_BYTES = 10;
/** A gzip header with the extra field `BC`, whose two bytes of block size follow. */
const BLOCK_HEADER = Buffer.from('1f8b08040000000000ff060042430200', 'hex');

/** A BAM file of this header, with a line for hamtile added, and of these records in BAM's form. */
export async function* writeBam(
  header: AlignmentHeader,
  records: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const stream = new ByteStream(records);
  stream.unread(encodeHeader(header));
  const running: Promise<Buffer>[] = [];
  try {
    // The last block is empty, which marks the end of the file.
    for (let size = 1; size > 0; ) {
      const bytes = await stream.take(BLOCK_BYTES);
      size = bytes.length;
      running.push(compressBlock(bytes));
      if (running.length === BLOCKS_AT_ONCE) yield Buffer.concat(await Promise.all(running.splice(0, 16)));
    }
    yield Buffer.concat(await Promise.all(running));
  } finally {
    await stream.close();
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

function encodeHeader({ text, references }: AlignmentHeader): Buffer {
  const word = (value: number): Buffer => Buffer.from(Uint32Array.of(value).buffer);
  const sized = (bytes: Buffer): Buffer[] => [word(bytes.length), bytes];
  return Buffer.concat([
    Buffer.from('BAM\x01'),
    ...sized(Buffer.from(withProgramLine(text), 'latin1')),
    word(references.length),
    ...references.flatMap(({ name, length }) => [...sized(Buffer.from(`${name}\0`)), word(length)]),
  ]);
}

/** The line has no command or date, so the same input gives the same bytes wherever it is run. */
function withProgramLine(text: string): string {
  const programs = [...text.matchAll(/^@PG\t(?:.*?\t)?ID:([^\t\r\n]*)/gm)].map(([, id]) => id);
  let id = 'hamtile';
  for (let number = 1; programs.includes(id); number++) id = `hamtile.${number}`;
  const previous = programs.length > 0 ? `\tPP:${programs.at(-1)}` : '';
  return `${text}${/(^|\n)$/.test(text) ? '' : '\n'}@PG\tID:${id}\tPN:hamtile${previous}\tVN:${VERSION}\n`;
}
