import { isUtf8 } from 'node:buffer';
import { HamtileError } from '../../errors.js';
import { describeBytes, MAX_LINE_BYTES } from '../limits.js';
import type { OpenSource } from '../table.js';
import { fromLegacyCodePage } from './encoding.js';

const LINE_FEED = 10;
const BLOCK_BYTES = 512 * 1024;

/**
 * Text in blocks of whole lines. Every block is valid UTF-8 and ends with a line feed, which is added to a last line
 * without one. A carriage return before a line feed is left for the parser to trim.
 *
 * ```ts
 * for (let block = await lines.next(); block; block = await lines.next(block.length - parsed)) parsed = parse(block);
 * ```
 */
export class LineReader {
  /** Whether the block that was last returned is the final one, so that a record left open in it is cut off. */
  ended = false;
  readonly #source: OpenSource;
  /** The last block, followed by the start of the line after it. */
  #bytes: Buffer = Buffer.alloc(0);
  #blockLength = 0;

  constructor(source: OpenSource) {
    this.#source = source;
  }

  /** The next block, or null after the final one. It starts with the last `unused` bytes of the block before. */
  async next(unused = 0): Promise<Buffer | null> {
    if (this.ended) return null;
    const stream = this.#source.bytes;
    let bytes = this.#bytes.subarray(this.#blockLength - unused);
    let end = 0;
    while (end <= unused && !this.ended) {
      if (bytes.length > MAX_LINE_BYTES) throw this.#tooLong(unused > 0);
      // Doubling keeps the copying linear when one record spans many blocks.
      const wanted = Math.min(bytes.length + Math.max(BLOCK_BYTES, bytes.length), MAX_LINE_BYTES + 1);
      stream.unread(bytes);
      bytes = await stream.read(wanted);
      if (bytes.length > wanted + 4 * BLOCK_BYTES) {
        stream.unread(bytes.subarray(wanted));
        bytes = bytes.subarray(0, wanted);
      }
      this.ended = (await stream.peek(1)).length === 0;
      if (this.ended && bytes.length === 0) return null;
      if (this.ended && bytes[bytes.length - 1] !== LINE_FEED) bytes = Buffer.concat([bytes, Buffer.of(LINE_FEED)]);
      end = bytes.lastIndexOf(LINE_FEED) + 1;
    }
    if (!isUtf8(bytes.subarray(unused, end))) {
      const decoded = fromLegacyCodePage(bytes.subarray(unused, end), this.#source);
      bytes = Buffer.concat([bytes.subarray(0, unused), decoded, bytes.subarray(end)]);
      end = unused + decoded.length;
    }
    this.#bytes = bytes;
    this.#blockLength = end;
    return bytes.subarray(0, end);
  }

  #tooLong(spansLines: boolean): HamtileError {
    const way = spansLines ? 'Look for a quote or a record that is never closed.' : 'Check that this is a text file.';
    return new HamtileError(
      'limit',
      `${this.#source.name}: a ${spansLines ? 'record' : 'line'} is longer than the limit of ` +
        `${describeBytes(MAX_LINE_BYTES)}. ${way}`,
    );
  }
}
