import { withRoom } from '../../sequences/arrays.js';
import type { ByteSet } from '../motif.js';

export const WORD_BITS = 32;

/**
 * Myers' bit-vector edit distance, for a motif of up to a word's bits. Its last position is the sign bit, and the bits
 * below its first accept anything at no cost.
 */
export class BitScanner {
  /** For each byte, the positions that accept it. The second 256 entries are for the walk from the read's end. */
  readonly masks = new Int32Array(512);
  /** The positions that cost an error where they lie beyond the read's end. */
  readonly overhang: number;
  /** The errors before any base is read, less those that are one too many. */
  readonly firstExcess: number;
  readonly #maxErrors: number;
  /** Three numbers for each step at which either walk had a hit: the step, and the excess of each. */
  #steps: Int32Array = new Int32Array(0);

  /** `complements` has the complement of each of `sets`. With `mayOverhang`, every other position beyond the read is free. */
  constructor(sets: ByteSet[], complements: ByteSet[], maxErrors: number, mayOverhang: boolean) {
    const unused = WORD_BITS - sets.length;
    this.masks.fill(~(-1 << unused));
    for (const position of sets.keys()) {
      for (let byte = 0; byte < 256; byte++) {
        this.masks[byte] |= sets[position][byte] << (unused + position);
        this.masks[256 + byte] |= complements[position][byte] << (unused + position);
      }
    }
    this.overhang = (mayOverhang ? 0x55555555 : -1) << unused;
    this.firstExcess = (mayOverhang ? Math.ceil(sets.length / 2) : sets.length) - maxErrors - 1;
    this.#maxErrors = maxErrors;
  }

  /** Gives each place where the motif ends, going forwards, and each where its reverse complement starts, going back. */
  scan(
    bytes: Uint8Array,
    start: number,
    end: number,
    found: (isForward: boolean, place: number, errors: number) => void,
  ): void {
    this.#steps = withRoom(this.#steps, 3 * (end - start), 0);
    const [steps, limit] = [this.#steps, this.#maxErrors + 1];
    const count = walk(this.masks, this.overhang, this.firstExcess, bytes, start, end, steps);
    for (let at = 0; at < count; at += 3) {
      if (steps[at + 1] < 0) found(true, steps[at] + 1, limit + steps[at + 1]);
      if (steps[at + 2] < 0) found(false, start + end - 1 - steps[at], limit + steps[at + 2]);
    }
  }
}

/**
 * `up` and `down` mark where a column of the matrix rises and falls, and `excess` is its last cell less the errors that
 * are one too many. The read is walked from both ends at once, as two chains that the processor overlaps.
 */
function walk(
  masks: Int32Array,
  overhang: number,
  firstExcess: number,
  bytes: Uint8Array,
  start: number,
  end: number,
  steps: Int32Array,
): number {
  let up = overhang | 0;
  let down = 0;
  let excess = firstExcess | 0;
  let backUp = up;
  let backDown = 0;
  let backExcess = excess;
  let count = 0;
  for (let at = start | 0, back = (end - 1) | 0; at < end; at++, back--) {
    const equal = masks[bytes[at]] | down;
    const free = ((((equal & up) + up) | 0) ^ up) | equal;
    const gain = down | ~(free | up);
    const loss = up & free;
    excess = (excess - (gain >> 31) + (loss >> 31)) | 0;
    down = (gain << 1) & free;
    up = (loss << 1) | ~((gain << 1) | free);

    const backEqual = masks[256 + bytes[back]] | backDown;
    const backFree = ((((backEqual & backUp) + backUp) | 0) ^ backUp) | backEqual;
    const backGain = backDown | ~(backFree | backUp);
    const backLoss = backUp & backFree;
    backExcess = (backExcess - (backGain >> 31) + (backLoss >> 31)) | 0;
    backDown = (backGain << 1) & backFree;
    backUp = (backLoss << 1) | ~((backGain << 1) | backFree);

    if ((excess | backExcess) >= 0) continue;
    steps[count++] = at;
    steps[count++] = excess;
    steps[count++] = backExcess;
  }
  return count;
}
