import { HamtileError } from '../errors.js';
import { countsToOffsets, range, take, withRoom } from '../sequences/arrays.js';
import { withHugePages } from '../sequences/huge-pages.js';
import { widthOf } from '../sequences/packed.js';
import type { Block } from './blocks.js';
import type { Forest } from './forest.js';
import type { Join } from './joins.js';
import { hashSeed, isOneSided, type Seed, type SeedPair } from './seed.js';

/**
 * A record is (hash of the seed, tag, low plane, high plane), or for rows that do not fit that (hash, tag, row, unused).
 * The tag is the row's id, or in a search for components its label. Rows travel with their hash because reading them in
 * order and writing to many places is several times cheaper than fetching them from many places afterwards.
 */
export const RECORD_SIZE = 4;

/** Records of whole buckets, few enough to stay in cache: left rows up to `middle`, then right rows, each in order. */
export interface Partition {
  records: Int32Array;
  from: number;
  middle: number;
  to: number;
  /** An upper bound on the number of its buckets. */
  mostBuckets: number;
  /** The share of the pass that has been handed out, this included. */
  done: number;
}

/** Their records fill the longest typed array of Node 20. */
const MAX_ROWS = 2 ** 32 / RECORD_SIZE;
const PARTITION_SIZE = 4096;
const MAX_PARTITION_BITS = 12;
/** A filter of this many bits stays in the second-level cache. */
const MAX_FILTER_BITS = 2 ** 23;

/** Whether the rows of the larger side of a pass are filtered by the hashes of the smaller. */
export function isFiltered(smaller: number, larger: number): boolean {
  return larger >= Math.max(PARTITION_SIZE, 2 * smaller) && 4 * smaller <= MAX_FILTER_BITS;
}

/** Whether records hold the rows themselves. */
export function carriesRows({ left, right }: Join): boolean {
  const isGrouped = left.groups !== null && right.groups !== null;
  return Math.max(left.maxLength, right.maxLength) <= 32 && !left.unknown && !right.unknown && !isGrouped;
}

/** One side of a pass: `hashes[i]` is that of row `rows[i]`, or without `rows` of row i. */
interface Side {
  hashes: Int32Array;
  rows: Int32Array | null;
  tags: Uint32Array;
  planes: Int32Array | null;
}

/** Splits the rows of a pass by hash. Its memory serves one pass after another. */
export class Partitioner {
  private readonly forest: Forest | null;
  private hashes = new Int32Array(0);
  private rows = new Int32Array(0);
  private filter = new Int32Array(0);
  private records = new Int32Array(0);
  private readonly tags = new WeakMap<Block, { version: number; tags: Uint32Array }>();

  constructor(forest: Forest | null) {
    this.forest = forest;
  }

  /** Each step overwrites the one before. */
  run(join: Join, seeds: SeedPair): Iterable<Partition> {
    const { left, right } = join;
    const oneSided = isOneSided(join, seeds);
    const size = left.size + (oneSided ? 0 : right.size);
    if (size > MAX_ROWS) {
      const limit = 'the limit of 1,073,741,824 sequences in one pass';
      throw new HamtileError(
        'limit',
        `The two sides of the search together pass ${limit}. Split the input by sample or group.`,
      );
    }
    if (this.hashes.length < size) this.hashes = withHugePages(new Int32Array(size));
    const sideOf = (block: Block, seed: Seed, first: number): Side => {
      const hashes = this.hashes.subarray(first, first + block.size);
      hashSeed(block, seed, left.groups && right.groups && block.groups, hashes);
      return { hashes, rows: null, tags: this.tagsOf(block), planes: carriesRows(join) ? block.planes : null };
    };
    const leftSide = sideOf(left, seeds.left, 0);
    if (oneSided) return isInOrder(left, seeds.left) ? this.cut(leftSide) : this.scatter([leftSide]);
    const rightSide = sideOf(right, seeds.right, left.size);
    if (left.size < right.size) this.keepShared(rightSide, leftSide);
    else this.keepShared(leftSide, rightSide);
    return this.scatter([leftSide, rightSide]);
  }

  /** Any ancestor is a true label, and the forest is kept nearly flat, so the parent serves. */
  private tagsOf(block: Block): Uint32Array {
    const { forest } = this;
    if (!block.ids && forest) return forest.parents;
    if (block.ids && !forest) return block.ids;
    const version = forest?.flattenings ?? 0;
    const known = this.tags.get(block);
    if (known?.version === version) return known.tags;
    const tags = block.ids && forest ? take(forest.parents, block.ids) : range(block.size);
    this.tags.set(block, { version, tags });
    return tags;
  }

  /** Drops most rows of a much larger side that have no partner, before they cost a place in a partition. */
  private keepShared(larger: Side, { hashes: wanted }: Side): void {
    const { hashes } = larger;
    if (!isFiltered(wanted.length, hashes.length)) return;
    const words = Math.min(MAX_FILTER_BITS / 32, 1 << (32 - Math.clz32(wanted.length)));
    this.filter = withRoom(this.filter, words, 0).fill(0, 0, words);
    this.rows = withRoom(this.rows, hashes.length, 0);
    const kept = filterHashes(wanted, hashes, this.rows, this.filter, words - 1);
    larger.hashes = hashes.subarray(0, kept);
    larger.rows = this.rows;
  }

  /** Where equal seeds are adjacent already, partitions are stretches of the block. */
  private *cut(side: Side): Generator<Partition> {
    const { hashes } = side;
    for (let from = 0, to = 0; from < hashes.length; from = to) {
      const mostBuckets = Math.min(PARTITION_SIZE, hashes.length - from);
      to = from + mostBuckets;
      while (to < hashes.length && hashes[to] === hashes[to - 1]) to++;
      const size = to - from;
      this.records = withRoom(this.records, RECORD_SIZE * size, 0);
      writeRecords(side, from, to, 0, 0, new Int32Array(1), this.records);
      yield { records: this.records, from: 0, middle: size, to: size, mostBuckets, done: to / hashes.length };
    }
  }

  private *scatter(sides: Side[]): Generator<Partition> {
    const size = sides.reduce((sum, { hashes }) => sum + hashes.length, 0);
    if (this.records.length < RECORD_SIZE * size) this.records = withHugePages(new Int32Array(RECORD_SIZE * size));
    const bits = Math.min(MAX_PARTITION_BITS, 32 - Math.clz32(size / PARTITION_SIZE));
    const mask = (1 << bits) - 1;
    const ends = new Int32Array(mask + 1);
    for (const { hashes } of sides) countPartitions(hashes, 32 - bits, mask, ends);
    countsToOffsets(ends);
    const [middles] = sides.map((side) => {
      writeRecords(side, 0, side.hashes.length, 32 - bits, mask, ends, this.records);
      return ends.slice();
    });
    for (let partition = 0, from = 0; partition <= mask; from = ends[partition++]) {
      const to = ends[partition];
      const mostBuckets = Math.min(to - from, 2 ** (32 - bits));
      if (to > from)
        yield { records: this.records, from, middle: middles[partition], to, mostBuckets, done: to / size };
    }
  }
}

/** Whether the block is sorted by group and then by the seed, as sequences in byte order are by their first bases. */
function isInOrder({ size, planes, groups, maxLength }: Block, seed: Seed): boolean {
  if (seed.length === 0) return true;
  if (seed.length > 1 || seed[0].offset !== 0) return false;
  const { mask } = seed[0];
  const stride = 2 * widthOf(maxLength);
  for (let row = 1, at = stride; row < size; row++, at += stride) {
    const highs = planes[at + 1] ^ planes[at + 1 - stride];
    const differing = ((planes[at] ^ planes[at - stride]) | highs) & mask;
    const first = differing & -differing;
    // At the first differing base, the earlier row must have a 0 in the higher of the planes that differ.
    const earlierBits = (highs & planes[at + 1 - stride]) | (~highs & planes[at - stride]);
    if ((earlierBits & first) !== 0 && (!groups || groups[row] === groups[row - 1])) return false;
  }
  return true;
}

function filterHashes(
  wanted: Int32Array,
  hashes: Int32Array,
  rows: Int32Array,
  filter: Int32Array,
  mask: number,
): number {
  for (let index = 0; index < wanted.length; index++) filter[(wanted[index] >>> 5) & mask] |= 1 << wanted[index];
  let kept = 0;
  for (let row = 0; row < hashes.length; row++) {
    const hash = hashes[row];
    hashes[kept] = hash;
    rows[kept] = row;
    kept += (filter[(hash >>> 5) & mask] >>> hash) & 1;
  }
  return kept;
}

function countPartitions(hashes: Int32Array, shift: number, mask: number, counts: Int32Array): void {
  for (let index = 0; index < hashes.length; index++) counts[(hashes[index] >>> shift) & mask]++;
}

function writeRecords(
  { hashes, rows, tags, planes }: Side,
  from: number,
  to: number,
  shift: number,
  mask: number,
  next: Int32Array,
  records: Int32Array,
): void {
  for (let index = from; index < to; index++) {
    const hash = hashes[index];
    const row = rows ? rows[index] : index;
    const at = 4 * next[(hash >>> shift) & mask]++;
    records[at] = hash;
    records[at + 1] = tags[row];
    records[at + 2] = planes ? planes[2 * row] : row;
    records[at + 3] = planes ? planes[2 * row + 1] : 0;
  }
}
