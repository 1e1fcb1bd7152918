import { closeSync, openSync } from 'node:fs';
import { cLibrary } from '../c-library.js';

interface Descriptors {
  dup(descriptor: number): number;
  dup2(from: number, to: number): number;
}

const STANDARD_ERROR = 2;

let descriptors: Descriptors | null | undefined;

/**
 * Runs `call` with standard error shut, unless `HAMTILE_DEBUG` is set. Dawn and Mesa write start-up warnings straight
 * to the descriptor and have no switch for that. Only the synchronous part of `call` is covered, so that none of the
 * program's own output is lost.
 */
export function withoutDriverOutput<Value>(call: () => Value): Value {
  if (process.env.HAMTILE_DEBUG) return call();
  descriptors ??= loadDescriptors();
  const saved = descriptors?.dup(STANDARD_ERROR) ?? -1;
  if (!descriptors || saved < 0) return call();
  try {
    const nowhere = openSync('/dev/null', 'w');
    descriptors.dup2(nowhere, STANDARD_ERROR);
    closeSync(nowhere);
    return call();
  } finally {
    descriptors.dup2(saved, STANDARD_ERROR);
    closeSync(saved);
  }
}

/** Node has no `dup`. Without the optional package that reaches the C library's, the warnings simply show. */
function loadDescriptors(): Descriptors | null {
  const library = process.platform === 'win32' ? null : cLibrary();
  return library && { dup: library.func('int dup(int)'), dup2: library.func('int dup2(int, int)') };
}
