import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { decompress } from 'fzstd';
import lz4 from 'lz4js';

type BufferDecoder = (bytes: Uint8Array, size: number) => Uint8Array;

function exactly(size: number, decode: (into: Uint8Array) => number): Uint8Array {
  const bytes = new Uint8Array(size);
  if (decode(bytes) !== size) throw new Error('a buffer has the wrong length');
  return bytes;
}

/** Decoders for the buffers of Arrow and Parquet, whose `size` is known beforehand. None makes more than that. */
export const BUFFER_CODECS = {
  ZSTD: (bytes, size) => decompress(new Uint8Array(bytes), new Uint8Array(size)),
  GZIP: (bytes, size) => gunzipSync(bytes, { maxOutputLength: Math.max(1, size) }),
  BROTLI: (bytes, size) => brotliDecompressSync(bytes, { maxOutputLength: Math.max(1, size) }),
  LZ4_RAW: (bytes, size) => exactly(size, (into) => lz4.decompressBlock(bytes, into, 0, bytes.length, 0)),
  LZ4_FRAME: (bytes, size) => exactly(size, (into) => decodeLz4Frame(bytes, into)),
} satisfies Record<string, BufferDecoder>;

/** The library misplaces block checksums, which Polars writes, so the frame is walked here. */
function decodeLz4Frame(bytes: Uint8Array, into: Uint8Array): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (view.getUint32(0, true) !== 0x184d2204) throw new Error('a buffer is not LZ4');
  const flags = bytes[4];
  let at = 7 + (flags & 8 ? 8 : 0) + (flags & 1 ? 4 : 0);
  let length = 0;
  for (let header = view.getInt32(at, true); header !== 0; header = view.getInt32(at, true)) {
    const size = header & 0x7fffffff;
    at += 4;
    if (at + size > bytes.length || length > into.length) throw new Error('a buffer has the wrong length');
    if (header < 0) into.set(bytes.subarray(at, at + size), length);
    length = header < 0 ? length + size : lz4.decompressBlock(bytes, into, at, size, length);
    at += size + (flags & 16 ? 4 : 0);
  }
  return length;
}
