export function countBits(bits: number): number {
  const pairs = (bits - ((bits >>> 1) & 0x55555555)) | 0;
  const nibbles = ((pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333)) | 0;
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** The index of the lowest set bit. */
export function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

/** A mask of the lowest `count` bits, for any count: none below 1, all from 32. */
export function lowBits(count: number): number {
  return (~(-1 << count) | ((31 - count) >> 31)) & ~(count >> 31);
}

export function reverseBits(bits: number): number {
  let x = ((bits >>> 1) & 0x55555555) | ((bits & 0x55555555) << 1);
  x = ((x >>> 2) & 0x33333333) | ((x & 0x33333333) << 2);
  x = ((x >>> 4) & 0x0f0f0f0f) | ((x & 0x0f0f0f0f) << 4);
  x = ((x >>> 8) & 0x00ff00ff) | ((x & 0x00ff00ff) << 8);
  return (x >>> 16) | (x << 16);
}

/** Folds 32 more bits into a hash. */
export function mixHash(hash: number, bits: number): number {
  const product = Math.imul(hash ^ bits, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** 1 where the top bits of a hash put it in share `index` of `count`, and otherwise 0, without a branch. */
export function isOfShare(hash: number, index: number, count: number): number {
  return (((Math.imul(hash >>> 16, count) >>> 16) ^ index) - 1) >>> 31;
}
