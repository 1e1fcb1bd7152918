import { countsToOffsets, range, withRoom } from './arrays.js';
import { withHugePages } from './pages.js';

/**
 * Writes the 32-bit key of `order[i]` at one level to `keys[i]`, for i from `from` up to `to`. Those rows tie on all
 * earlier levels. Keys compare as unsigned numbers. Returns whether a later level could still tell two of them apart.
 */
export type FillKeys = (level: number, order: Uint32Array, keys: Int32Array, from: number, to: number) => boolean;

export interface Sorted {
  order: Uint32Array;
  /** 1 where `order[i]` differs from the row before it. */
  isFirst: Uint8Array;
}

const INSERTION_SORT_UP_TO = 24;
const DIGIT_BITS = 11;

/** A stable radix sort of rows by a key of any length, which reads each level only for the rows that still tie. */
export function sortByKeys(size: number, fill: FillKeys): Sorted {
  const sorter = new RangeSorter(size);
  const { order, keys } = sorter;
  const isFirst = withHugePages(new Uint8Array(size));
  if (size > 0) isFirst[0] = 1;
  // Pairs of (from, to).
  let ties: Uint32Array = Uint32Array.of(0, size);
  let tieCount = size > 1 ? 1 : 0;
  for (let level = 0; tieCount > 0; level++) {
    const goesOn = new Uint8Array(tieCount);
    // All keys first: with no sorting in between, the processor overlaps their cache misses.
    for (let tie = 0; tie < tieCount; tie++) {
      goesOn[tie] = fill(level, order, keys, ties[2 * tie], ties[2 * tie + 1]) ? 1 : 0;
    }
    sorter.ties = new Uint32Array(64);
    sorter.tieCount = 0;
    for (let tie = 0; tie < tieCount; tie++) {
      sorter.sort(ties[2 * tie], ties[2 * tie + 1], 0);
      sorter.markRuns(ties[2 * tie], ties[2 * tie + 1], isFirst, goesOn[tie] === 1);
    }
    ({ ties, tieCount } = sorter);
  }
  return { order, isFirst };
}

class RangeSorter {
  readonly order: Uint32Array;
  readonly keys: Int32Array;
  ties: Uint32Array = new Uint32Array(0);
  tieCount = 0;
  private readonly spareOrder: Uint32Array;
  private readonly spareKeys: Int32Array;
  private readonly digitEnds: Int32Array[] = [];

  constructor(size: number) {
    this.order = range(size);
    this.keys = withHugePages(new Int32Array(size));
    this.spareOrder = withHugePages(new Uint32Array(size));
    this.spareKeys = withHugePages(new Int32Array(size));
  }

  /** Most significant digit first, so that all but the first pass stay in cache. Each level uses up at least 4 bits. */
  sort(from: number, to: number, depth: number): void {
    if (to - from <= INSERTION_SORT_UP_TO) {
      insertionSort(this.keys, this.order, from, to);
      return;
    }
    if (isAscending(this.keys, from, to)) return;
    const topBit = 32 - Math.clz32(varyingBits(this.keys, from, to));
    const bits = Math.min(DIGIT_BITS, topBit, 32 - Math.clz32(to - from));
    const shift = topBit - bits;
    this.digitEnds[depth] ??= new Int32Array(1 << DIGIT_BITS);
    const ends = this.digitEnds[depth];
    countDigits(this.keys, from, to, shift, (1 << bits) - 1, ends);
    countsToOffsets(ends, 1 << bits);
    this.distribute(from, to, shift, (1 << bits) - 1, ends);
    if (shift === 0) return;
    for (let digit = 0, start = from; digit < 1 << bits; digit++) {
      const end = from + ends[digit];
      if (end - start > 1) this.sort(start, end, depth + 1);
      start = end;
    }
  }

  markRuns(from: number, to: number, isFirst: Uint8Array, keepTies: boolean): void {
    const { keys } = this;
    for (let index = from + 1, start = from; index <= to; index++) {
      if (index < to && keys[index] === keys[index - 1]) continue;
      if (index < to) isFirst[index] = 1;
      if (keepTies && index - start > 1) {
        const used = 2 * this.tieCount++;
        if (used === this.ties.length) this.ties = withRoom(this.ties, used + 2, used);
        this.ties[used] = start;
        this.ties[used + 1] = index;
      }
      start = index;
    }
  }

  private distribute(from: number, to: number, shift: number, mask: number, next: Int32Array): void {
    const { keys, order, spareKeys, spareOrder } = this;
    const size = to - from;
    if (size > 256) {
      spareKeys.set(keys.subarray(from, to));
      spareOrder.set(order.subarray(from, to));
    } else {
      for (let index = 0; index < size; index++) {
        spareKeys[index] = keys[from + index];
        spareOrder[index] = order[from + index];
      }
    }
    for (let index = 0; index < size; index++) {
      const key = spareKeys[index];
      const target = from + next[(key >> shift) & mask]++;
      keys[target] = key;
      order[target] = spareOrder[index];
    }
  }
}

/** As the groups of a set are, and as ties are. Otherwise the answer comes within a few keys. */
function isAscending(keys: Int32Array, from: number, to: number): boolean {
  for (let index = from + 1; index < to; index++) if (keys[index - 1] >>> 0 > keys[index] >>> 0) return false;
  return true;
}

export function varyingBits(keys: Int32Array, from: number, to: number): number {
  const first = keys[from];
  let bits = 0;
  for (let index = from + 1; index < to; index++) bits |= keys[index] ^ first;
  return bits;
}

export function countDigits(
  keys: Int32Array,
  from: number,
  to: number,
  shift: number,
  mask: number,
  counts: Int32Array,
): void {
  counts.fill(0, 0, mask + 1);
  for (let index = from; index < to; index++) counts[(keys[index] >> shift) & mask]++;
}

function insertionSort(keys: Int32Array, order: Uint32Array, from: number, to: number): void {
  for (let index = from + 1; index < to; index++) {
    const key = keys[index];
    const row = order[index];
    let at = index;
    for (; at > from && keys[at - 1] >>> 0 > key >>> 0; at--) {
      keys[at] = keys[at - 1];
      order[at] = order[at - 1];
    }
    keys[at] = key;
    order[at] = row;
  }
}
