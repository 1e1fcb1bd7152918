import { HamtileError } from '../errors.js';
import type { Step } from './reads.js';

/** Keeps each fragment with a probability. Which ones depends only on the seed and on their place in the input. */
export function subsample(fraction: number, seed: number): Step {
  const key = scramble(seed ^ 0x9e3779b9);
  let seen = 0;
  return (reads) => {
    if (reads.records.counts) {
      const cause = '--subsample picks reads, and this row stands for a count of them';
      throw new HamtileError(
        'input',
        `${reads.records.place(0)}: ${cause}. Subsample the reads before they are counted.`,
      );
    }
    reads.drop('notSampled', (row) => {
      const index = seen + row;
      return scramble(scramble(index ^ key) + key + Math.floor(index / 2 ** 32)) >= fraction * 2 ** 32;
    });
    seen += reads.size;
  };
}

/** A one-to-one mix of 32 bits in which every bit of the input sways every bit of the output. */
function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}
