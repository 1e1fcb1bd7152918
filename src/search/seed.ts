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

export const ROWS_IN_CACHE = 4096;

/** Hashes each row's group and its bases under the seed. */
export function hashSeed(block: Block, seed: Seed, groups: Uint32Array | null, hashes: Int32Array): void {
  for (let from = 0; from < block.size; from += ROWS_IN_CACHE) {
    hashRows(block, seed, groups, from, Math.min(block.size, from + ROWS_IN_CACHE), hashes, from);
  }
}

/** The same for the rows `from` up to `to`, into `hashes` from `first` on. */
export function hashRows(
  block: Block,
  seed: Seed,
  groups: Uint32Array | null,
  from: number,
  to: number,
  hashes: Int32Array,
  first: number,
): void {
  const stride = 2 * widthOf(block.maxLength);
  const own = hashes.subarray(first, first + to - from);
  if (groups) hashGroups(groups, from, own);
  else own.fill(0);
  for (const { offset, mask } of seed) {
    const shift = offset & 31;
    const straddles = shift > 0 && mask >>> (32 - shift) !== 0;
    const start = from * stride + 2 * (offset >>> 5);
    (straddles ? hashAcrossWords : hashWithinWord)(block.planes, start, stride, shift, mask, own);
  }
}

function hashGroups(groups: Uint32Array, from: number, hashes: Int32Array): void {
  for (let index = 0; index < hashes.length; index++) hashes[index] = mixHash(0, groups[from + index]);
}

function hashWithinWord(
  planes: Int32Array,
  start: number,
  stride: number,
  shift: number,
  mask: number,
  hashes: Int32Array,
): void {
  for (let index = 0, at = start; index < hashes.length; index++, at += stride) {
    hashes[index] = mixHash(mixHash(hashes[index], (planes[at] >>> shift) & mask), (planes[at + 1] >>> shift) & mask);
  }
}

function hashAcrossWords(
  planes: Int32Array,
  start: number,
  stride: number,
  shift: number,
  mask: number,
  hashes: Int32Array,
): void {
  for (let index = 0, at = start; index < hashes.length; index++, at += stride) {
    const low = (planes[at] >>> shift) | (planes[at + 2] << (32 - shift));
    const high = (planes[at + 1] >>> shift) | (planes[at + 3] << (32 - shift));
    hashes[index] = mixHash(mixHash(hashes[index], low & mask), high & mask);
  }
}
