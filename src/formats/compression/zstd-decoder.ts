import { readFileSync } from 'node:fs';
import { builtFile } from '../../entry-path.js';
import { HamtileError } from '../../errors.js';
import { Unsupported } from '../damage.js';

/** The decoder of libzstd, which the build takes from the package zstddec. */
interface Libzstd {
  memory: { buffer: ArrayBuffer };
  malloc(bytes: number): number;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): void;
  /** Returns 0 at the end of a frame, and the negative of its code for an error. */
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Libzstd };
};

const INPUT_BYTES = 2 ** 17;
const OUTPUT_BYTES = 2 ** 19;
/** libzstd knows a buffer by three words: its address, its size, and how far it has got in it. */
const CURSOR_BYTES = 12;

/** By libzstd's code. */
const FAULTS: Record<number, () => Error> = {
  10: () => new Error('other data follows it'),
  16: () => new Unsupported('a zstd window of more than 128 MiB'),
  22: () => new Error('its checksum is wrong'),
  32: () => new Unsupported('a zstd dictionary'),
  64: () => new HamtileError('limit', 'There is no memory for the windows of these zstd files. Unpack them first.'),
};

/** All decoders share the buffers, as none leaves anything there between two calls. */
let shared: { zstd: Libzstd; cursors: number; input: number; output: number } | undefined;

function load(): NonNullable<typeof shared> {
  const module = new WebAssembly.Module(readFileSync(builtFile('zstd.wasm')));
  const zstd = new WebAssembly.Instance(module, { env: { emscripten_notify_memory_growth() {} } }).exports;
  const [cursors, input, output] = [2 * CURSOR_BYTES, INPUT_BYTES, OUTPUT_BYTES].map((bytes) => zstd.malloc(bytes));
  return { zstd, cursors, input, output };
}

/** Decodes any number of Zstandard frames (RFC 8878), from bytes that are cut anywhere. It has to be closed. */
export class ZstdDecoder {
  readonly #library: NonNullable<typeof shared>;
  readonly #context: number;
  #isInFrame = false;

  constructor() {
    shared ??= load();
    this.#library = shared;
    this.#context = shared.zstd.ZSTD_createDCtx();
    if (this.#context === 0) throw FAULTS[64]();
  }

  /** What the next bytes decode to. Each piece has to be copied before any decoder goes on. */
  *decode(bytes: Uint8Array): Generator<Uint8Array> {
    const { zstd, cursors, input, output } = this.#library;
    // A large window makes the memory grow, which ends all views of it.
    const words = (): Uint32Array => new Uint32Array(zstd.memory.buffer, cursors, 6);
    for (let at = 0, mayHaveMore = false; at < bytes.length || mayHaveMore; ) {
      const next = bytes.subarray(at, at + INPUT_BYTES);
      new Uint8Array(zstd.memory.buffer, input).set(next);
      words().set([input, next.length, 0, output, OUTPUT_BYTES, 0]);
      const outcome = zstd.ZSTD_decompressStream(this.#context, cursors + CURSOR_BYTES, cursors);
      if (outcome < 0) throw FAULTS[-outcome]?.() ?? new Error('a block is not valid zstd');
      const [, , used, , , made] = words();
      at += used;
      this.#isInFrame = outcome > 0;
      mayHaveMore = this.#isInFrame && made === OUTPUT_BYTES;
      if (made > 0) yield new Uint8Array(zstd.memory.buffer, output, made);
    }
  }

  /** Throws unless the bytes so far end with a frame. */
  checkEnd(): void {
    if (this.#isInFrame) throw new Error('it ends too early');
  }

  close(): void {
    this.#library.zstd.ZSTD_freeDCtx(this.#context);
  }
}
