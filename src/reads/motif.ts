/** Entry b is 1 where the byte b belongs to the set. */
export type ByteSet = Uint8Array;

const WINDOW = 32;
/** Bytes that an exact search tests at once. */
const GRAM = 4;

/** A fixed number of positions, each of which accepts a set of bytes. */
export class Motif {
  readonly length: number;
  /** Entry `256 * position + byte` is 1 where that byte is a mismatch there. */
  readonly misses: Uint8Array;
  /** Bit i of a byte's mask is set where position i accepts it, for the first 32 positions. */
  readonly #masks = new Int32Array(256);
  readonly #states = new Int32Array(WINDOW + 1);

  constructor(sets: ByteSet[]) {
    this.length = sets.length;
    this.misses = new Uint8Array(256 * sets.length);
    for (const [position, set] of sets.entries()) {
      for (let byte = 0; byte < 256; byte++) {
        this.misses[256 * position + byte] = 1 - set[byte];
        if (position < WINDOW) this.#masks[byte] |= set[byte] << position;
      }
    }
  }

  /** The mismatches of the motif laid at `at`, counted no further than `limit + 1`. */
  mismatches(bytes: Uint8Array, at: number, limit: number): number {
    const { misses, length } = this;
    let count = 0;
    for (let position = 0; position < length && count <= limit; position++) {
      count += misses[(position << 8) | bytes[at + position]];
    }
    return count;
  }

  /** The first start from `from` on at which the whole motif has no mismatch, or -1. */
  nextExact(bytes: Uint8Array, from: number, end: number): number {
    if (this.length < 2 * GRAM) return this.#stepToExact(bytes, from, end);
    let at = this.nextCandidate(bytes, from, end, 0);
    while (at >= 0 && this.length > WINDOW && this.mismatches(bytes, at, 0) > 0)
      at = this.nextCandidate(bytes, at + 1, end, 0);
    return at;
  }

  /** The first start from `from` on at which the first 32 positions have at most `errors` mismatches, or -1. */
  nextCandidate(bytes: Uint8Array, from: number, end: number, errors: number): number {
    const window = Math.min(this.length, WINDOW);
    const stop = end - (this.length - window);
    if (errors >= window) return from + window <= stop ? from : -1;
    const masks = this.#masks;
    const full = 1 << (window - 1);
    if (errors === 0)
      return window < 2 * GRAM ? this.#stepToExact(bytes, from, end) : this.#leapToExact(bytes, from, stop, window);
    // Bit i of state k is set while the last i + 1 bytes fit the motif's start with at most k mismatches.
    if (errors === 1) {
      for (let at = from, exact = 0, withOne = 0; at < stop; at++) {
        const mask = masks[bytes[at]];
        const shifted = (exact << 1) | 1;
        exact = shifted & mask;
        withOne = (((withOne << 1) | 1) & mask) | shifted;
        if (withOne & full) return at + 1 - window;
      }
      return -1;
    }
    const states = this.#states;
    for (let level = 0; level <= errors; level++) states[level] = 0;
    for (let at = from; at < stop; at++) {
      const mask = masks[bytes[at]];
      for (let level = 0, below = 0; level <= errors; level++) {
        const shifted = (states[level] << 1) | 1;
        states[level] = (shifted & mask) | below;
        below = shifted;
      }
      if (states[errors] & full) return at + 1 - window;
    }
    return -1;
  }

  /** For a motif that is too short to leap by. */
  #stepToExact(bytes: Uint8Array, from: number, end: number): number {
    const masks = this.#masks;
    const last = this.length - 1;
    for (let at = from, state = 0; at < end; at++) {
      state = ((state << 1) | 1) & masks[bytes[at]];
      if (state >> last) return at - last;
    }
    return -1;
  }

  /** Reads each window from its end, and leaps past any stretch that occurs nowhere in the motif. */
  #leapToExact(bytes: Uint8Array, from: number, stop: number, window: number): number {
    const masks = this.#masks;
    for (let last = from + window - 1; last < stop; ) {
      // Bit i is set while the bytes from `at` to `last` fit the motif from position i on.
      let at = last + 1 - GRAM;
      let state =
        masks[bytes[at]] & (masks[bytes[at + 1]] >>> 1) & (masks[bytes[at + 2]] >>> 2) & (masks[bytes[at + 3]] >>> 3);
      const first = last + 1 - window;
      while (state !== 0 && at > first) state = (state >>> 1) & masks[bytes[--at]];
      if (state !== 0) return first;
      last = at + window;
    }
    return -1;
  }
}
