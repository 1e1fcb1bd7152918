import { mixHash } from '../sequences/bits.js';
import { widthOf } from '../sequences/packed.js';
import type { Block } from './blocks.js';
import type { Join } from './joins.js';

/** Positions that must agree, in pieces: bit i of `mask` selects position `offset + i`. */
export type Seed = { offset: number; mask: number }[];

/** Brings together the rows of a join whose bases under `left` and under `right` are equal. */
export interface SeedPair {
  left: Seed;
  /** The same object as `left`, unless insertions or deletions have shifted it. */
  right: Seed;
}

/** Whether a pass needs each row once, because it compares a block with itself under one seed. */
export function isOneSided({ left, right }: Join, seeds: SeedPair): boolean {
  return left === right && seeds.left === seeds.right;
}

/** A set of seeds that no pair of neighbours escapes, before it is worth listing them. */
export interface SeedDesign {
  passCount: number;
  /** The chance that two unrelated rows meet, summed over the passes. */
  meetings: number;
  /** Unshifted seeds come first. */
  list(): SeedPair[];
}

/** The positions of a seed as one mask for each word. */
export function seedMasks(seed: Seed, width: number): Int32Array {
  const masks = new Int32Array(width);
  for (const { offset, mask } of seed) {
    const shift = offset & 31;
    masks[offset >>> 5] |= mask << shift;
    if (shift > 0 && mask >>> (32 - shift) !== 0) masks[(offset >>> 5) + 1] |= mask >>> (32 - shift);
  }
  return masks;
}

const ROWS_IN_CACHE = 4096;

/** Hashes each row's group and its bases under the seed. */
export function hashSeed(block: Block, seed: Seed, groups: Uint32Array | null, hashes: Int32Array): void {
  const stride = 2 * widthOf(block.maxLength);
  for (let from = 0; from < block.size; from += ROWS_IN_CACHE) {
    const to = Math.min(block.size, from + ROWS_IN_CACHE);
    if (groups) hashGroups(groups, hashes, from, to);
    else hashes.fill(0, from, to);
    for (const { offset, mask } of seed) {
      const shift = offset & 31;
      const straddles = shift > 0 && mask >>> (32 - shift) !== 0;
      (straddles ? hashAcrossWords : hashWithinWord)(block.planes, stride, offset, mask, hashes, from, to);
    }
  }
}

function hashGroups(groups: Uint32Array, hashes: Int32Array, from: number, to: number): void {
  for (let row = from; row < to; row++) hashes[row] = mixHash(0, groups[row]);
}

function hashWithinWord(
  planes: Int32Array,
  stride: number,
  offset: number,
  mask: number,
  hashes: Int32Array,
  from: number,
  to: number,
): void {
  for (let row = from, at = from * stride + 2 * (offset >>> 5); row < to; row++, at += stride) {
    hashes[row] = mixHash(mixHash(hashes[row], (planes[at] >>> offset) & mask), (planes[at + 1] >>> offset) & mask);
  }
}

function hashAcrossWords(
  planes: Int32Array,
  stride: number,
  offset: number,
  mask: number,
  hashes: Int32Array,
  from: number,
  to: number,
): void {
  const rest = 32 - (offset & 31);
  for (let row = from, at = from * stride + 2 * (offset >>> 5); row < to; row++, at += stride) {
    const low = (planes[at] >>> offset) | (planes[at + 2] << rest);
    const high = (planes[at + 1] >>> offset) | (planes[at + 3] << rest);
    hashes[row] = mixHash(mixHash(hashes[row], low & mask), high & mask);
  }
}
