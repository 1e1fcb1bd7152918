import type Koffi from 'koffi';

export interface CLibrary {
  /** The function with that C prototype. It throws where the library has none. */
  func(prototype: string): (...values: number[]) => number;
  addressOf(array: ArrayBufferView): number;
  /** Why the latest call failed. */
  errno(): number;
}

let loaded: CLibrary | null | undefined;

/** The C library of this process, for the few calls that Node lacks. Null without the optional package koffi. */
export function cLibrary(): CLibrary | null {
  if (loaded !== undefined) return loaded;
  try {
    // Not imported, because the web page shares code that leads here.
    const koffi: typeof Koffi = process.getBuiltinModule('node:module').createRequire(import.meta.url)('koffi');
    const library = koffi.load(null);
    loaded = {
      func: (prototype) => library.func(prototype),
      addressOf: (array) => Number(koffi.address(array)),
      errno: () => koffi.errno(),
    };
  } catch {
    loaded = null;
  }
  return loaded;
}
