import { type ErrorKind, HamtileError } from '../errors.js';

const MAX_SHOWN = 100;

/** Collects what is wrong with sheets or settings, so that one error can report all of it. */
export class Faults {
  readonly #lines = new Set<string>();

  /** `message` gives the cause and the way out. */
  add(place: string, message: string): void {
    this.#lines.add(place === '' ? message : `${place}: ${message}`);
  }

  throwIfAny(kind: ErrorKind = 'input'): void {
    const lines = [...this.#lines];
    if (lines.length === 0) return;
    if (lines.length > MAX_SHOWN) lines.splice(MAX_SHOWN, Infinity, `And ${lines.length - MAX_SHOWN} more.`);
    throw new HamtileError(kind, lines.join('\n'));
  }
}
