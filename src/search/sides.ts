import { isOfShare } from '../sequences/bits.js';
import { withHugePages } from '../sequences/pages.js';
import type { Block } from './blocks.js';
import { hashRows, ROWS_IN_CACHE, type Seed } from './seed.js';
import type { Team } from './team.js';

/** One side of a pass: `hashes[i]` is that of row `rows[i]` of the block, or without `rows` of row i. */
export interface Side {
  block: Block;
  hashes: Int32Array;
  rows: Int32Array | null;
}

/** A filter of this many bits stays in the second-level cache. */
const MAX_FILTER_BITS = 2 ** 23;
const NO_FILTER = Int32Array.of(-1);
const MIN_FILTERED_ROWS = 4096;
/** Partitions, buckets, filters and shards use other bits of a hash, or other mixes of it. */
const SHARE_MIX = 0x2c1b3c6d;

/** Whether the rows of the larger side of a pass are filtered by the hashes of the smaller. */
export function isFiltered(smaller: number, larger: number): boolean {
  return larger >= Math.max(MIN_FILTERED_ROWS, 2 * smaller) && 4 * smaller <= MAX_FILTER_BITS;
}

/** Hashes one side of pass after pass, in the same memory. Of its arrays, only the part that is written takes any. */
export class SideHasher {
  private hashes = new Int32Array(0);
  private rows = new Int32Array(0);
  private filter = new Int32Array(0);

  /** The rows in this thread's share of the hashes. With `partners`, most rows whose hash is not among those are dropped too. */
  run(block: Block, seed: Seed, groups: Uint32Array | null, team: Team, partners?: Int32Array): Side {
    const keepsAll = team.count === 1 && !partners;
    if (this.hashes.length < block.size) this.hashes = withHugePages(new Int32Array(block.size));
    if (!keepsAll && this.rows.length < block.size) this.rows = withHugePages(new Int32Array(block.size));
    const { hashes, rows } = this;
    const filter = partners ? this.filterOf(partners) : NO_FILTER;
    let size = 0;
    for (let from = 0; from < block.size; from += ROWS_IN_CACHE) {
      const to = Math.min(block.size, from + ROWS_IN_CACHE);
      hashRows(block, seed, groups, from, to, hashes, size);
      size = keepsAll ? to : keep(hashes, rows, size, from, to, team, filter);
    }
    return { block, hashes: hashes.subarray(0, size), rows: keepsAll ? null : rows };
  }

  private filterOf(partners: Int32Array): Int32Array {
    const words = Math.min(MAX_FILTER_BITS / 32, 1 << (32 - Math.clz32(partners.length)));
    if (this.filter.length < words) this.filter = new Int32Array(words);
    const filter = this.filter.subarray(0, words).fill(0);
    for (let at = 0; at < partners.length; at++) filter[(partners[at] >>> 5) & (words - 1)] |= 1 << partners[at];
    return filter;
  }
}

/** The hashes of the rows `from` up to `to` follow the `size` that are kept. Returns the new size. */
function keep(
  hashes: Int32Array,
  rows: Int32Array,
  size: number,
  from: number,
  to: number,
  { index, count }: Team,
  filter: Int32Array,
): number {
  const mask = filter.length - 1;
  let kept = size;
  for (let row = from, at = size; row < to; row++, at++) {
    const hash = hashes[at];
    hashes[kept] = hash;
    rows[kept] = row;
    kept = (kept + ((filter[(hash >>> 5) & mask] >> hash) & isOfShare(Math.imul(hash, SHARE_MIX), index, count))) | 0;
  }
  return kept;
}
