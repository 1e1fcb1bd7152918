import { sharedLike } from '../../sequences/arrays.js';

/** Shared memory for one message after another, since new memory costs more than the copying. */
export class Mailbox<Array extends Int32Array | Uint32Array> {
  private words: Array;
  private used = 0;

  constructor(empty: Array) {
    this.words = sharedLike(empty, 0);
  }

  clear(): this {
    this.used = 0;
    return this;
  }

  /** Appends `part`, and returns all that has been added since `clear`. */
  add(part: ArrayLike<number>): Array {
    const end = this.used + part.length;
    if (end > this.words.length) {
      const larger = sharedLike(this.words, 2 * end);
      larger.set(this.words.subarray(0, this.used));
      this.words = larger;
    }
    this.words.set(part, this.used);
    this.used = end;
    return this.words.subarray(0, end) as Array;
  }
}
