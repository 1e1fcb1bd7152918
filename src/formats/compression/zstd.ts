import type { ByteStream } from '../byte-stream.js';
import { ZstdDecoder } from './zstd-decoder.js';

export async function* unzstd(stream: ByteStream): AsyncGenerator<Uint8Array> {
  const decoder = new ZstdDecoder();
  try {
    for await (const chunk of stream) for (const piece of decoder.decode(chunk)) yield Buffer.from(piece);
    decoder.checkEnd();
  } finally {
    decoder.close();
  }
}

/** Decodes a whole buffer, and returns its length. It stops at the first piece that does not fit. */
export function unzstdInto(bytes: Uint8Array, into: Uint8Array): number {
  const decoder = new ZstdDecoder();
  try {
    let length = 0;
    for (const piece of decoder.decode(bytes)) {
      if (length + piece.length > into.length) return length + piece.length;
      into.set(piece, length);
      length += piece.length;
    }
    decoder.checkEnd();
    return length;
  } finally {
    decoder.close();
  }
}
