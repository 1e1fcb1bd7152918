import { builtFile } from './entry-path.js';

/** The exports of simd/index.ts. Arrays are given by their addresses. */
interface Exports {
  memory: { buffer: ArrayBuffer };
  findHits(...values: number[]): number;
  findRecords(...values: number[]): number;
  loadRows(...values: number[]): void;
  packRows(...values: number[]): number;
  splitRows(...values: number[]): number;
  walkAdapters(...values: number[]): number;
}

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Exports };
};

/** The module's own data lies below this. */
const FIRST_ADDRESS = 4096;
/** The loops may run this far past the end of an array. */
const MARGIN = 64;

export interface Workspace {
  simd: Exports;
  /** The module's memory, which the next call of `workspace` reuses. */
  buffer: ArrayBuffer;
  /** Where each of the arrays starts. */
  addresses: number[];
}

let loaded: Exports | null | undefined;

/**
 * The SIMD loops, with room for arrays of these sizes in bytes. Null where that cannot be had, so each caller has a
 * plain path too: the memory has a fixed size, and WebAssembly reserves 10 GB of address space, which a scheduler's `ulimit -v` may not allow.
 */
export function workspace(...sizes: number[]): Workspace | null {
  let end = FIRST_ADDRESS;
  const addresses = sizes.map((size) => {
    const start = end;
    end += MARGIN * Math.ceil(size / MARGIN) + MARGIN;
    return start;
  });
  if (loaded === undefined) loaded = load();
  const buffer = loaded?.memory.buffer;
  return loaded && buffer && end <= buffer.byteLength ? { simd: loaded, buffer, addresses } : null;
}

function load(): Exports | null {
  try {
    const bytes = process.getBuiltinModule('node:fs').readFileSync(builtFile('simd.wasm'));
    return new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
  } catch {
    return null;
  }
}
