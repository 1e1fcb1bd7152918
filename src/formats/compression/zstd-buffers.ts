import { asBuffer } from '../byte-stream.js';
import type { BufferDecoder } from './buffer-codecs.js';
import { FRAME_MAGIC, statedSize } from './zstd-frame.js';

/** WebAssembly memory never shrinks, so larger buffers go to the decoder in JavaScript, at a tenth of the speed. */
const MAX_WASM_BYTES = 2 ** 27;

let loading: Promise<typeof import('@bokuweb/zstd-wasm')> | undefined;

/** Zstandard for whole buffers. */
export function loadZstd(): NonNullable<typeof loading> {
  loading ??= import('@bokuweb/zstd-wasm').then(async (zstd) => {
    await zstd.init();
    return zstd;
  });
  return loading;
}

export async function loadZstdDecoder(): Promise<BufferDecoder> {
  const [wasm, script] = await Promise.all([loadZstd(), import('fzstd')]);
  return (bytes, size) => {
    // The library makes room for what the first frame states, however much that is.
    const isOneFrame =
      asBuffer(bytes).readUInt32LE() === FRAME_MAGIC && (statedSize(bytes[4], bytes.subarray(5)) ?? size) === size;
    if (!isOneFrame || Math.max(size, bytes.length) > MAX_WASM_BYTES)
      return script.decompress(new Uint8Array(bytes), new Uint8Array(size));
    try {
      return wasm.decompress(bytes, { defaultHeapSize: size });
    } catch {
      throw new Error('a buffer is not valid zstd');
    }
  };
}
