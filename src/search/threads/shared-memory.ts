import { withHugePages } from '../../sequences/huge-pages.js';

type Words = Int32Array | Uint32Array;

/** A zeroed array of the same type as `model`, which threads can share. */
export function sharedLike<Array extends Words>(model: Array, length: number): Array {
  const Type = model.constructor as new (buffer: SharedArrayBuffer) => Array;
  return withHugePages(new Type(new SharedArrayBuffer(4 * length)));
}

export function sharedCopy<Array extends Words>(array: Array): Array {
  const copy = sharedLike(array, array.length);
  copy.set(array);
  return copy;
}

/** Shared memory for one message after another, since new memory costs more than the copying. */
export class Mailbox<Array extends Words> {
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
