import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import lz4 from 'lz4js';

/** Gives exactly `size` bytes, or throws. */
export type BufferDecoder = (bytes: Uint8Array, size: number) => Uint8Array;

function exactly(decode: BufferDecoder): BufferDecoder {
  return (bytes, size) => {
    const decoded = decode(bytes, size);
    if (decoded.length !== size) throw new Error('a buffer has the wrong length');
    return decoded;
  };
}

function filling(decode: (bytes: Uint8Array, into: Uint8Array) => number): BufferDecoder {
  return (bytes, size) => {
    const into = new Uint8Array(size);
    if (decode(bytes, into) !== size) throw new Error('a buffer has the wrong length');
    return into;
  };
}

/** Loads a decoder for the buffers of Arrow and Parquet, whose size is known beforehand. None makes more than that. */
export const BUFFER_CODECS = {
  UNCOMPRESSED: async () => exactly((bytes) => bytes),
  SNAPPY: loadSnappy,
  ZSTD: async () => filling((await import('./zstd.js')).unzstdInto),
  GZIP: async () => exactly((bytes, size) => gunzipSync(bytes, { maxOutputLength: Math.max(1, size) })),
  BROTLI: async () => exactly((bytes, size) => brotliDecompressSync(bytes, { maxOutputLength: Math.max(1, size) })),
  LZ4_RAW: async () => filling((bytes, into) => lz4.decompressBlock(bytes, into, 0, bytes.length, 0)),
  LZ4_FRAME: async () => filling(decodeLz4Frame),
} satisfies Record<string, () => Promise<BufferDecoder>>;

/** The library goes by the length that the data starts with, seven bits to a byte, and not by `size`. */
async function loadSnappy(): Promise<BufferDecoder> {
  const decode = (await import('hysnappy')).snappyUncompressor();
  return (bytes, size) => {
    const digits = bytes.subarray(0, bytes.subarray(0, 5).findIndex((byte) => byte < 128) + 1);
    const stated = digits.reduceRight((length, byte) => 128 * length + (byte & 127), 0);
    if (stated !== size) throw new Error('a buffer has the wrong length');
    return size === 0 ? new Uint8Array(0) : decode(bytes, size);
  };
}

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
