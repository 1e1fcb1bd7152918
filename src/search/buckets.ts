import { withRoom } from '../sequences/arrays.js';
import { type Block, takeBlock } from './blocks.js';
import { wordSize } from './device.js';
import type { Join } from './joins.js';
import { writeRow } from './kernel-words.js';
import { carriesRows, type Partition, RECORD_SIZE } from './partitions.js';
import type { TileBatch } from './tile-batch.js';

/** How the buckets of one pass are treated. */
export interface BucketRules extends Join {
  oneSided: boolean;
  /** Whether rows with one tag need no comparing: they are connected already, or are the same sequence. */
  skipEqualTags: boolean;
  /** A bucket with more cells than `crowdedCells + crowdedCellsPerRow * rows` is taken out. */
  crowdedCells: number;
  crowdedCellsPerRow: number;
}

/**
 * The buckets of one partition. Each has four *parts*, in this order: left rows, left rows with the tag of its first
 * row, right rows, and right rows with that tag. A clone's rows soon share a label, and then need only be compared with
 * the rest of their bucket; a bucket of one clone has no cells at all.
 */
export class Buckets {
  count = 0;
  /** Open addressing, as pairs of (hash, bucket + 1). */
  private slots = new Int32Array(0);
  private firstTags = new Int32Array(0);
  private sizes = new Int32Array(0);
  /** For each part that is being moved: (its next row in the batch, first column, end column). Otherwise -1 first. */
  private places = new Int32Array(0);

  /** Replaces each record's hash with the number of its part. */
  load({ records, from, middle, to, mostBuckets }: Partition, skipEqualTags: boolean): void {
    const slotCount = 2 << (32 - Math.clz32(mostBuckets - 1));
    this.slots = withRoom(this.slots, 2 * slotCount, 0).fill(0, 0, 2 * slotCount);
    this.sizes = withRoom(this.sizes, 4 * mostBuckets, 0).fill(0, 0, 4 * mostBuckets);
    this.firstTags = withRoom(this.firstTags, mostBuckets, 0);
    const { slots, sizes, firstTags } = this;
    const mask = 2 * slotCount - 2;
    const skip = Number(skipEqualTags);
    const rightFrom = middle * RECORD_SIZE;
    let count = 0;
    for (let at = from * RECORD_SIZE, end = to * RECORD_SIZE; at < end; at += 4) {
      const hash = records[at];
      const tag = records[at + 1];
      let slot = (hash << 1) & mask;
      let number = slots[slot + 1];
      while (number !== 0 && slots[slot] !== hash) {
        slot = (slot + 2) & mask;
        number = slots[slot + 1];
      }
      if (number === 0) {
        firstTags[count] = tag;
        slots[slot] = hash;
        slots[slot + 1] = number = ++count;
      }
      // Arithmetic stands in for branches that cannot be predicted. Tags are below 2^31.
      const part =
        ((number - 1) << 2) |
        (((rightFrom - 1 - at) >> 31) & 2) |
        ((((tag ^ firstTags[number - 1]) - 1) >>> 31) & skip);
      records[at] = part;
      sizes[part]++;
    }
    this.count = count;
  }

  /**
   * Moves buckets from `first` on into the batch, until one does not fit; returns that one, or else the count. Those that
   * are crowded, or too large for any batch, are added to `takenOut` instead.
   */
  moveInto(batch: TileBatch, partition: Partition, rules: BucketRules, first: number, takenOut: number[]): number {
    const firstRow = batch.size;
    const end = this.place(batch, rules, first, takenOut);
    if (batch.size === firstRow) return end;
    batch.reserve(firstRow);
    if (carriesRows(rules)) moveCarried(partition, this.places, batch, rules);
    else moveFetched(partition, this.places, batch, rules);
    return end;
  }

  /** The rows of one bucket as blocks of their own. In a search for components, their ids may be their labels. */
  extract({ records, from, middle, to }: Partition, rules: BucketRules, bucket: number): Join {
    const side = (block: Block, start: number, end: number, part: number): Block => {
      const size = this.sizes[part] + this.sizes[part + 1];
      const [ids, rows, planes] = [new Uint32Array(size), new Uint32Array(size), new Int32Array(2 * size)];
      for (let at = start * RECORD_SIZE, row = 0; at < end * RECORD_SIZE; at += RECORD_SIZE) {
        if (records[at] >>> 2 !== bucket) continue;
        ids[row] = records[at + 1];
        rows[row] = planes[2 * row] = records[at + 2];
        planes[2 * row++ + 1] = records[at + 3];
      }
      return carriesRows(rules) ? { ...block, size, planes, ids, groups: null } : takeBlock(block, rows);
    };
    const left = side(rules.left, from, middle, 4 * bucket);
    return { left, right: rules.oneSided ? left : side(rules.right, middle, to, 4 * bucket + 2) };
  }

  private place(batch: TileBatch, rules: BucketRules, first: number, takenOut: number[]): number {
    const { count, sizes } = this;
    const { oneSided, crowdedCells, crowdedCellsPerRow } = rules;
    this.places = withRoom(this.places, 12 * count, 0).fill(-1, 0, 12 * count);
    const { places } = this;
    const { capacity } = batch;
    let row = batch.size;
    let bucket = first;
    for (; bucket < count; bucket++) {
      const lefts = sizes[4 * bucket];
      const taggedLefts = sizes[4 * bucket + 1];
      const rights = sizes[4 * bucket + 2];
      const taggedRights = sizes[4 * bucket + 3];
      const cells = oneSided
        ? lefts * (0.5 * (lefts - 1) + taggedLefts)
        : lefts * (rights + taggedRights) + taggedLefts * rights;
      if (cells <= 0) continue;
      const middle = row + lefts + taggedLefts;
      const end = middle + rights + taggedRights;
      if (end - row > capacity || cells > crowdedCells + crowdedCellsPerRow * (end - row)) {
        takenOut.push(bucket);
        continue;
      }
      if (end > capacity) break;
      const at = 12 * bucket;
      // A first column of -1 means "the next row". An end of -1 leaves a part without columns.
      places[at] = row;
      places[at + 1] = oneSided ? -1 : middle;
      places[at + 2] = end;
      places[at + 3] = row + lefts;
      places[at + 4] = middle;
      places[at + 5] = middle + rights;
      places[at + 6] = middle;
      places[at + 9] = middle + rights;
      row = end;
    }
    batch.size = row;
    return bucket;
  }
}

function moveCarried({ records, from, middle, to }: Partition, places: Int32Array, batch: TileBatch, join: Join): void {
  const { tags, columnsFrom, columnsTo, words, groups } = batch;
  const hasLengths = wordSize(batch.kernel) === 4;
  const shift = hasLengths ? 2 : 1;
  for (let index = from; index < to; index++) {
    const at = 4 * index;
    const place = 3 * records[at];
    const row = places[place];
    if (row < 0) continue;
    places[place] = row + 1;
    const first = places[place + 1];
    tags[row] = records[at + 1];
    groups[row] = 0;
    columnsFrom[row] = first + ((row + 2) & (first >> 31));
    columnsTo[row] = places[place + 2];
    words[row << shift] = records[at + 2];
    words[(row << shift) + 1] = records[at + 3];
    if (!hasLengths) continue;
    words[4 * row + 2] = 0;
    words[4 * row + 3] = (index < middle ? join.left : join.right).maxLength;
  }
}

function moveFetched(
  { records, from, middle, to }: Partition,
  places: Int32Array,
  batch: TileBatch,
  { left, right }: Join,
): void {
  const { tags, columnsFrom, columnsTo, words, groups, kernel } = batch;
  const isGrouped = left.groups !== null && right.groups !== null;
  for (let index = from; index < to; index++) {
    const at = 4 * index;
    const place = 3 * records[at];
    const row = places[place];
    if (row < 0) continue;
    places[place] = row + 1;
    const block = index < middle ? left : right;
    tags[row] = records[at + 1];
    groups[row] = isGrouped && block.groups ? block.groups[records[at + 2]] : 0;
    columnsFrom[row] = places[place + 1] < 0 ? row + 1 : places[place + 1];
    columnsTo[row] = places[place + 2];
    writeRow(block, records[at + 2], kernel, words, row);
  }
}
