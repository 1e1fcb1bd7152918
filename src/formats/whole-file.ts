import { HamtileError } from '../errors.js';
import { describeBytes, MAX_WHOLE_BYTES } from './limits.js';
import type { OpenSource } from './table.js';

/** All that is left of a source, for the formats whose table of contents comes last. */
export async function readWhole(source: OpenSource, what: string, wayOut: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of source.bytes) {
    size += chunk.length;
    if (size > MAX_WHOLE_BYTES) {
      const message = `${source.name}: ${what} may have up to ${describeBytes(MAX_WHOLE_BYTES)}. ${wayOut}`;
      throw new HamtileError('limit', message);
    }
    chunks.push(chunk);
  }
  return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
}
