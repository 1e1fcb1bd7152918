import { isUtf8 } from 'node:buffer';
import { HamtileError } from '../../errors.js';
import { describeBytes, MAX_LINE_BYTES } from '../limits.js';
import type { OpenSource } from '../table.js';
import { fromLegacyCodePage } from './encoding.js';

const LINE_FEED = 10;
const BLOCK_BYTES = 512 * 1024;
const BRIDGE_BYTES = 2048;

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
  readonly #bridges: boolean;
  /** The chunk whose first bytes ended the last block, if that was a bridge. */
  #bridged: Buffer | undefined;

  /** With `bridges`, the lines that span two large chunks come as a small block, so that neither chunk is copied. */
  constructor(source: OpenSource, bridges = false) {
    this.#source = source;
    this.#bridges = bridges;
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
      bytes = await this.#extend(bytes, wanted);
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

  async #extend(rest: Buffer, wanted: number): Promise<Buffer> {
    const stream = this.#source.bytes;
    const chunk = this.#bridged;
    this.#bridged = undefined;
    const start = BRIDGE_BYTES - rest.length;
    if (chunk && start >= 0 && rest.equals(chunk.subarray(start, BRIDGE_BYTES))) {
      await stream.take(chunk.length - BRIDGE_BYTES);
      return chunk.subarray(start);
    }
    const next = this.#bridges && rest.length > 0 && start > 0 ? await stream.peek(1) : undefined;
    if (next && next.length >= BLOCK_BYTES / 2) {
      this.#bridged = next;
      return Buffer.concat([rest, await stream.take(BRIDGE_BYTES)]);
    }
    stream.unread(rest);
    return stream.read(wanted);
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
