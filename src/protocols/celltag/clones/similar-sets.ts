import type { Forest } from '../../../search/forest.js';
import { countsToOffsets, range, take } from '../../../sequences/arrays.js';
import { countBits } from '../../../sequences/bits.js';
import { sortByKeys } from '../../../sequences/key-sort.js';
import type { Lists } from './tag-sets.js';

/**
 * Finds every pair of sets with enough in common, without looking at all pairs.
 *
 * The rarest tag that two sets share is followed, in both, by all the others that they share. So it lies early in both,
 * and a set is filed only under its first few tags. A tag that very many sets have comes last, and is seldom filed.
 * Postings are in blocks of one tag, one set size and one position, so that a block that cannot reach the overlap is
 * passed over whole.
 */
export class SimilarSets {
  readonly #sets: Lists;
  readonly #needed: Int32Array;
  /**
   * Two sets differ in at least as many tags as their signatures do in bits. A tag's bit is its number modulo 32, which
   * keeps the tags of a large clone apart, since they are about equally common.
   */
  readonly #signatures: Int32Array;
  /** The blocks of tag t are from `firstBlocks[t]` up to `firstBlocks[t + 1]`, by ascending size. */
  readonly #firstBlocks: Uint32Array;
  /** Three for each block: its first posting, the size of its sets, and their tags from this one on. */
  readonly #blocks: Uint32Array;
  /** Sets, ascending within a block. */
  readonly #postings: Uint32Array;
  readonly #postingSignatures: Int32Array;
  /** The postings from p up to `runEnds[p]` are known to be of one component. */
  readonly #runEnds: Uint32Array;
  /** The last set that each was compared with. */
  readonly #comparedWith: Int32Array;

  /** Sets are smallest first, with ascending tags. `needed` is from `neededOverlaps`. */
  constructor(sets: Lists, needed: Int32Array) {
    const { starts, items } = sets;
    [this.#sets, this.#needed] = [sets, needed];
    this.#signatures = new Int32Array(starts.length - 1);
    this.#comparedWith = new Int32Array(starts.length - 1).fill(-1);
    const [places, owners] = [new Uint32Array(items.length), new Uint32Array(items.length)];
    let [size, tagCount] = [0, 0];
    for (let set = 0; set + 1 < starts.length; set++) {
      // Only sets that are at least as large look this one up.
      const last = starts[set + 1] - needed[2 * this.sizeOf(set)];
      for (let at = starts[set]; at < starts[set + 1]; at++) {
        this.#signatures[set] |= 1 << (items[at] & 31);
        tagCount = Math.max(tagCount, items[at] + 1);
        if (at > last) continue;
        places[size] = at;
        owners[size++] = set;
      }
    }
    const keyOf = (level: number, posting: number): number =>
      level === 0
        ? items[places[posting]]
        : level === 1
          ? this.sizeOf(owners[posting])
          : starts[owners[posting] + 1] - places[posting];
    const { order, isFirst } = sortByKeys(size, (level, postings, keys, from, to) => {
      for (let at = from; at < to; at++) keys[at] = keyOf(level, postings[at]);
      return level < 2;
    });
    this.#postings = take(owners, order);
    this.#postingSignatures = take(this.#signatures, this.#postings);
    this.#runEnds = range(size, 1);
    this.#firstBlocks = new Uint32Array(tagCount + 1);
    this.#blocks = new Uint32Array(3 * isFirst.reduce((sum, flag) => sum + flag, 1));
    for (let at = 0, used = 0; at < size; at++) {
      if (!isFirst[at]) continue;
      this.#firstBlocks[keyOf(0, order[at])]++;
      this.#blocks[used++] = at;
      this.#blocks[used++] = keyOf(1, order[at]);
      this.#blocks[used++] = keyOf(2, order[at]);
    }
    this.#blocks[this.#blocks.length - 3] = size;
    countsToOffsets(this.#firstBlocks);
  }

  sizeOf(set: number): number {
    return this.#sets.starts[set + 1] - this.#sets.starts[set];
  }

  /** Unites the set with every earlier one that it links to. Sets of its own component are passed over in runs. */
  unite(set: number, forest: Forest): void {
    const [postings, signatures, runEnds] = [this.#postings, this.#postingSignatures, this.#runEnds];
    const signature = this.#signatures[set];
    let root = forest.find(set);
    this.#eachBlock(set, (from, to, overlap, slack) => {
      for (let at = from; at < to && postings[at] < set; ) {
        const isNear = countBits(signature ^ signatures[at]) <= slack;
        if (!isNear && runEnds[at] === at + 1) at++;
        else if (forest.find(postings[at]) === root) at = this.#endOfRun(at, to, root, forest);
        else if (isNear && this.#shared(set, postings[at]) >= overlap) root = forest.unite(set, postings[at]);
        else at++;
      }
    });
  }

  /** Calls `found` once for every earlier set that this one links to. */
  neighbours(set: number, found: (other: number, shared: number) => void): void {
    this.#eachBlock(set, (from, to, overlap, slack) => {
      for (let at = from; at < to && this.#postings[at] < set; at++) {
        if (countBits(this.#signatures[set] ^ this.#postingSignatures[at]) > slack) continue;
        const shared = this.#shared(set, this.#postings[at]);
        if (shared >= overlap) found(this.#postings[at], shared);
      }
    });
  }

  /** `slack` is the most tags that only one of two linked sets has. */
  #eachBlock(set: number, visit: (from: number, to: number, overlap: number, slack: number) => void): void {
    const { starts, items } = this.#sets;
    const [blocks, size] = [this.#blocks, this.sizeOf(set)];
    for (let at = starts[set], left = size; left >= this.#needed[size + 1]; at++, left--) {
      const end = 3 * this.#firstBlocks[items[at] + 1];
      for (let block = 3 * this.#firstBlocks[items[at]]; block < end && blocks[block + 1] <= size; block += 3) {
        const total = size + blocks[block + 1];
        const overlap = this.#needed[total];
        if (overlap > left) break;
        if (overlap <= blocks[block + 2]) visit(blocks[block], blocks[block + 3], overlap, total - 2 * overlap);
      }
    }
  }

  /** The tags that two sets share, or 0 when they are compared a second time. */
  #shared(set: number, other: number): number {
    if (this.#comparedWith[other] === set) return 0;
    this.#comparedWith[other] = set;
    const { starts, items } = this.#sets;
    let shared = 0;
    for (let a = starts[set], b = starts[other]; a < starts[set + 1] && b < starts[other + 1]; ) {
      const difference = items[a] - items[b];
      if (difference === 0) shared++;
      if (difference <= 0) a++;
      if (difference >= 0) b++;
    }
    return shared;
  }

  /** The first posting after `from` that is not of this component. Components only grow, so runs stay true. */
  #endOfRun(from: number, to: number, root: number, forest: Forest): number {
    const runEnds = this.#runEnds;
    let end = runEnds[from];
    while (end < to && forest.find(this.#postings[end]) === root) end = runEnds[end];
    for (let at = from; at < end; ) {
      const next = runEnds[at];
      runEnds[at] = end;
      at = next;
    }
    return end;
  }
}
