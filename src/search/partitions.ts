import { HamtileError } from '../errors.js';
import { countsToOffsets, withRoom } from '../sequences/arrays.js';
import { widthOf } from '../sequences/packed.js';
import { withHugePages } from '../sequences/pages.js';
import type { Block } from './blocks.js';
import type { Forest } from './forest.js';
import type { Join } from './joins.js';
import { isOneSided, type Seed, type SeedPair } from './seed.js';
import { isFiltered, type Side, SideHasher } from './sides.js';
import type { Team } from './team.js';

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

/** Whether records hold the rows themselves. */
export function carriesRows({ left, right }: Join): boolean {
  const isGrouped = left.groups !== null && right.groups !== null;
  return Math.max(left.maxLength, right.maxLength) <= 32 && !left.unknown && !right.unknown && !isGrouped;
}

/** Splits the rows of a pass by hash. Its memory serves one pass after another. */
export class Partitioner {
  private readonly forest: Forest | null;
  private readonly hashers = [new SideHasher(), new SideHasher()];
  private records = new Int32Array(0);

  constructor(forest: Forest | null) {
    this.forest = forest;
  }

  /** Each step overwrites the one before. */
  run(join: Join, seeds: SeedPair, team: Team): Iterable<Partition> {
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
    const carries = carriesRows(join);
    const [first, second] = this.hashers;
    const groupsOf = (block: Block): Uint32Array | null => left.groups && right.groups && block.groups;
    if (oneSided) {
      const side = first.run(left, seeds.left, groupsOf(left), team);
      return isInOrder(left, seeds.left) ? this.cut(side, carries) : this.scatter([side], carries);
    }
    const [smaller, larger] = left.size < right.size ? (['left', 'right'] as const) : (['right', 'left'] as const);
    const few = second.run(join[smaller], seeds[smaller], groupsOf(join[smaller]), team);
    const partners = isFiltered(join[smaller].size, join[larger].size) ? few.hashes : undefined;
    const many = first.run(join[larger], seeds[larger], groupsOf(join[larger]), team, partners);
    return this.scatter(smaller === 'left' ? [few, many] : [many, few], carries);
  }

  /** Where equal seeds are adjacent already, partitions are stretches of the block. */
  private *cut(side: Side, carries: boolean): Generator<Partition> {
    const { hashes } = side;
    for (let from = 0, to = 0; from < hashes.length; from = to) {
      const mostBuckets = Math.min(PARTITION_SIZE, hashes.length - from);
      to = from + mostBuckets;
      while (to < hashes.length && hashes[to] === hashes[to - 1]) to++;
      const size = to - from;
      this.records = withRoom(this.records, RECORD_SIZE * size, 0);
      writeRecords(side, carries, this.forest, from, to, 0, 0, new Int32Array(1), this.records);
      yield { records: this.records, from: 0, middle: size, to: size, mostBuckets, done: to / hashes.length };
    }
  }

  private *scatter(sides: Side[], carries: boolean): Generator<Partition> {
    const size = sides.reduce((sum, { hashes }) => sum + hashes.length, 0);
    if (this.records.length < RECORD_SIZE * size) {
      // A share has more rows in some passes than in others.
      this.records = withHugePages(new Int32Array(RECORD_SIZE * Math.min(MAX_ROWS, Math.ceil(1.5 * size))));
    }
    const bits = Math.min(MAX_PARTITION_BITS, 32 - Math.clz32(size / PARTITION_SIZE));
    const mask = (1 << bits) - 1;
    const ends = new Int32Array(mask + 1);
    for (const { hashes } of sides) countPartitions(hashes, 32 - bits, mask, ends);
    countsToOffsets(ends);
    const [middles] = sides.map((side) => {
      writeRecords(side, carries, this.forest, 0, side.hashes.length, 32 - bits, mask, ends, this.records);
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

function countPartitions(hashes: Int32Array, shift: number, mask: number, counts: Int32Array): void {
  for (let index = 0; index < hashes.length; index++) counts[(hashes[index] >>> shift) & mask]++;
}

/** Any ancestor is a true label, and the forest is kept nearly flat, so the parent serves. */
function writeRecords(
  { block: { planes, ids }, hashes, rows }: Side,
  carries: boolean,
  forest: Forest | null,
  from: number,
  to: number,
  shift: number,
  mask: number,
  next: Int32Array,
  records: Int32Array,
): void {
  const labels = forest?.parents;
  for (let index = from; index < to; index++) {
    const hash = hashes[index];
    const row = rows ? rows[index] : index;
    const id = ids ? ids[row] | 0 : row;
    const at = 4 * next[(hash >>> shift) & mask]++;
    records[at] = hash;
    records[at + 1] = labels ? labels[id] : id;
    records[at + 2] = carries ? planes[2 * row] : row;
    records[at + 3] = carries ? planes[2 * row + 1] : 0;
  }
}
