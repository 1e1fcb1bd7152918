import { countsToOffsets, withRoom } from '../sequences/arrays.js';
import { forEachSharedGroup, type Join } from './joins.js';
import { hashSeed, type SeedPair } from './seed.js';

/**
 * Some of the buckets of one pass. An *entry* is a row of the left block, or `left.size` plus a row of the right one;
 * a pass of a block with itself under one seed has left entries only. Entries ascend within a bucket.
 */
export interface Buckets {
  count: number;
  entries: Uint32Array;
  /** Bucket b is `entries[starts[b] .. starts[b + 1])`. */
  starts: Uint32Array;
  /** The share of the pass that has been handed out, these included. */
  done: number;
}

/** Entries to a partition: few enough that its table stays in the second-level cache. */
const PARTITION_SIZE = 8192;
const MAX_PARTITION_BITS = 12;

export function isOneSided({ left, right }: Join, seeds: SeedPair): boolean {
  return left === right && seeds.left === seeds.right;
}

/** Sorts the rows of a join into buckets, pass after pass, in the same memory. */
export class Bucketer {
  private readonly join: Join;
  private hashes = new Int32Array(0);
  /** Pairs of (hash, entry), by the top bits of the hash. */
  private partitioned = new Int32Array(0);
  /** Open addressing, as pairs of (hash, bucket + 1). */
  private slots = new Int32Array(0);
  private next = new Int32Array(0);
  private readonly buckets: Buckets = { count: 0, entries: new Uint32Array(0), starts: new Uint32Array(1), done: 0 };

  constructor(join: Join) {
    this.join = join;
  }

  /** The buckets of two entries or more. Each step overwrites the one before. */
  run(seeds: SeedPair): Iterable<Buckets> {
    return seeds.left.length === 0 ? [this.byGroup()] : this.bySeed(seeds);
  }

  /** Blocks are in order of group, so without a seed there is nothing to sort. */
  private byGroup(): Buckets {
    const { left, right } = this.join;
    const entries = new Uint32Array(left.size + (left === right ? 0 : right.size));
    const starts = new Uint32Array((entries.length >>> 1) + 1);
    let count = 0;
    forEachSharedGroup(left, right, (leftFrom, leftTo, rightFrom, rightTo) => {
      if (left === right && leftTo - leftFrom < 2) return;
      let at = starts[count];
      for (let row = leftFrom; row < leftTo; row++) entries[at++] = row;
      if (left !== right) for (let row = rightFrom; row < rightTo; row++) entries[at++] = left.size + row;
      starts[++count] = at;
    });
    return { count, entries, starts, done: 1 };
  }

  private *bySeed(seeds: SeedPair): Generator<Buckets> {
    const { left, right } = this.join;
    const size = left.size + (isOneSided(this.join, seeds) ? 0 : right.size);
    if (this.hashes.length < size) {
      this.hashes = new Int32Array(size);
      this.partitioned = new Int32Array(2 * size);
    }
    const hashes = this.hashes.subarray(0, size);
    hashSeed(left, seeds.left, right.groups && left.groups, hashes);
    if (size > left.size) hashSeed(right, seeds.right, left.groups && right.groups, hashes.subarray(left.size));

    const bits = Math.max(1, Math.min(MAX_PARTITION_BITS, 32 - Math.clz32(size / PARTITION_SIZE)));
    const ends = new Int32Array(1 << bits);
    countPartitions(hashes, 32 - bits, ends);
    countsToOffsets(ends);
    distribute(hashes, 32 - bits, ends, this.partitioned);
    for (let partition = 0, from = 0; partition < ends.length; from = ends[partition++]) {
      const to = ends[partition];
      if (to - from < 2) continue;
      this.collect(from, to, this.number(from, to, Math.min(to - from, 2 ** (32 - bits))));
      this.buckets.done = to / size;
      yield this.buckets;
    }
  }

  /** Replaces each hash of a partition with a bucket number, counts the buckets' sizes, and returns how many exist. */
  private number(from: number, to: number, mostBuckets: number): number {
    const slotCount = 2 << (32 - Math.clz32(mostBuckets));
    this.slots = withRoom(this.slots, 2 * slotCount, 0).fill(0, 0, 2 * slotCount);
    this.next = withRoom(this.next, mostBuckets, 0).fill(0, 0, mostBuckets);
    const { partitioned, slots, next: sizes } = this;
    const mask = 2 * slotCount - 2;
    let count = 0;
    for (let index = from; index < to; index++) {
      const hash = partitioned[2 * index];
      let slot = (hash << 1) & mask;
      while (slots[slot] !== hash && slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      if (slots[slot + 1] === 0) {
        slots[slot] = hash;
        slots[slot + 1] = ++count;
      }
      const bucket = slots[slot + 1] - 1;
      partitioned[2 * index] = bucket;
      sizes[bucket]++;
    }
    return count;
  }

  private collect(from: number, to: number, bucketCount: number): void {
    const { buckets, partitioned, next } = this;
    const size = to - from;
    buckets.entries = withRoom(buckets.entries, size, 0);
    buckets.starts = withRoom(buckets.starts, bucketCount + 2, 0);
    const { entries, starts } = buckets;
    // Entries that are alone in their bucket fill the array from its end. Masks stand in for unpredictable branches.
    let count = 0;
    let front = 0;
    let back = size - 1;
    for (let bucket = 0; bucket < bucketCount; bucket++) {
      const members = next[bucket];
      const isShared = (1 - members) >> 31;
      next[bucket] = (front & isShared) | (back & ~isShared);
      starts[count] = front;
      count -= isShared;
      front += members & isShared;
      back += ~isShared;
    }
    starts[count] = front;
    buckets.count = count;
    for (let index = from; index < to; index++) entries[next[partitioned[2 * index]]++] = partitioned[2 * index + 1];
  }
}

function countPartitions(hashes: Int32Array, shift: number, counts: Int32Array): void {
  for (let entry = 0; entry < hashes.length; entry++) counts[hashes[entry] >>> shift]++;
}

function distribute(hashes: Int32Array, shift: number, next: Int32Array, partitioned: Int32Array): void {
  for (let entry = 0; entry < hashes.length; entry++) {
    const hash = hashes[entry];
    const at = 2 * next[hash >>> shift]++;
    partitioned[at] = hash;
    partitioned[at + 1] = entry;
  }
}
