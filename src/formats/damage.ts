import { HamtileError } from '../errors.js';
import { addressSpaceError } from './limits.js';
import type { OpenSource } from './table.js';

/** The file is sound, but uses something that no reader here has. The message names it. */
export class Unsupported extends Error {}

/** A decoder's failure as an error about the file. Failures to get the bytes, and cancellations, stay as they are. */
export function reportDamage(error: unknown, source: OpenSource, format: string): unknown {
  if (error instanceof HamtileError || source.hasFailed()) return error;
  const limit = addressSpaceError(error);
  if (limit) return limit;
  if (error instanceof Unsupported) {
    const message = `${source.name}: this ${format} file uses ${error.message}, which hamtile does not read.`;
    return new HamtileError('input', `${message} Write it again without.`);
  }
  // The messages of the language's own errors say nothing about the file.
  const isOwn = error instanceof Error && !(error instanceof TypeError || error instanceof RangeError);
  return new HamtileError(
    'input',
    `${source.name}: the ${format} data is cut off or damaged${isOwn ? ` (${error.message.slice(0, 100)})` : ''}. ` +
      'Copy or write the file again.',
    { cause: error },
  );
}
