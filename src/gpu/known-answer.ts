import { type Kernel, type KernelInput, wordSize } from '../search/device.js';
import { lowBits } from '../sequences/bits.js';

/** Rows of a known-answer test: enough for the tallest tile. */
const KNOWN_ROWS = 33;

/** Row i ends in i Ts and is otherwise all A, so under either metric rows i and j are |i - j| apart. */
export function knownInput(kernel: Kernel): KernelInput {
  const size = wordSize(kernel);
  const words = new Int32Array((KNOWN_ROWS + 1) * kernel.width * size);
  for (let row = 0; row < KNOWN_ROWS; row++) {
    const last = ((row + 1) * kernel.width - 1) * size;
    words[last] = words[last + 1] = ~lowBits(32 - row);
    for (let word = 0; size === 4 && word < kernel.width; word++) words[last - word * size + 3] = 32 * kernel.width;
  }
  return { kernel, words };
}

/** The hits of one of those rows among the first `columns`. */
export function knownMask(row: number, columns: number, limit: number): number {
  return lowBits(Math.min(columns, row + limit + 1)) & ~lowBits(row - limit);
}
