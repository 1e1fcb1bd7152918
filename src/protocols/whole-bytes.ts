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

/** All of a small text file. */
export async function wholeText(source: ByteSource, limit: number, what: string): Promise<string> {
  return decodeText(await wholeBytes(source, limit, what));
}

/** UTF-8 or, after a byte-order mark, UTF-16. */
export function decodeText(bytes: Buffer): string {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}
