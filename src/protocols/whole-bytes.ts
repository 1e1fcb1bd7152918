import { HamtileError } from '../errors.js';
import type { ByteSource } from '../formats/source.js';

/** All of a small file. `what` is what it should be, such as `a config file`. */
export async function wholeBytes(source: ByteSource, limit: number, what: string): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of source.chunks()) {
    chunks.push(chunk);
    size += chunk.length;
    if (Math.max(size, source.size ?? 0) > limit) {
      throw new HamtileError('limit', `${source.name}: too large for ${what}. Check that it is the right file.`);
    }
  }
  return Buffer.concat(chunks);
}
