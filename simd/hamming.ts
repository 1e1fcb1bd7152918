// Hamming hits of one row among up to 32 columns, as a mask. Bits past the last column are junk.

import { ARRAYS_PER_WORD, differences, HIGH, UNKNOWN } from './rows';

/** For rows of one word without N, which is most work: sixteen columns to a step. */
export function plainHammingMask(row: i32, columns: i32, count: i32, step: i32, limit: i32): i32 {
  const low = v128.load32_splat(row);
  const high = v128.load32_splat(row + HIGH * step);
  const most = i8x16.splat(i8(min(limit, 32)));
  let mask = 0;
  for (let column = 0; column < count; column += 16) {
    const lows = columns + 4 * column;
    const highs = lows + HIGH * step;
    const a = v128.or(v128.xor(low, v128.load(lows)), v128.xor(high, v128.load(highs)));
    const b = v128.or(v128.xor(low, v128.load(lows, 16)), v128.xor(high, v128.load(highs, 16)));
    const c = v128.or(v128.xor(low, v128.load(lows, 32)), v128.xor(high, v128.load(highs, 32)));
    const d = v128.or(v128.xor(low, v128.load(lows, 48)), v128.xor(high, v128.load(highs, 48)));
    // Positions at which all four differ are a lower bound, and with it most steps of a wide tile end early.
    if (
      count === 32 &&
      !v128.any_true(i32x4.le_s(countBits(v128.and(v128.and(a, b), v128.and(c, d))), i32x4.splat(limit)))
    )
      continue;
    const first = addPairs(i8x16.popcnt(a), i8x16.popcnt(b));
    const distances = addPairs(first, addPairs(i8x16.popcnt(c), i8x16.popcnt(d)));
    mask |= i8x16.bitmask(i8x16.le_s(distances, most)) << column;
  }
  return mask;
}

export function hammingMask(row: i32, columns: i32, count: i32, step: i32, limit: i32, width: i32, unknown: i32): i32 {
  const most = i32x4.splat(limit);
  let mask = 0;
  for (let column = 0; column < count; column += 4) {
    let distances = i32x4.splat(0);
    let within = 15;
    for (let word = 0; word < width && within !== 0; word++) {
      const at = word * ARRAYS_PER_WORD * step;
      const low = v128.load32_splat(row + at);
      const high = v128.load32_splat(row + at + HIGH * step);
      const missing = v128.load32_splat(row + at + UNKNOWN * step);
      distances = i32x4.add(
        distances,
        countBits(differences(low, high, missing, columns + at + 4 * column, step, unknown)),
      );
      within = i32x4.bitmask(i32x4.le_s(distances, most));
    }
    mask |= within << column;
  }
  return mask;
}

function countBits(lanes: v128): v128 {
  return i32x4.extadd_pairwise_i16x8_s(i16x8.extadd_pairwise_i8x16_u(i8x16.popcnt(lanes)));
}

/** The sums of neighbouring bytes, those of `first` and then those of `second`. */
function addPairs(first: v128, second: v128): v128 {
  return i8x16.narrow_i16x8_s(i16x8.extadd_pairwise_i8x16_u(first), i16x8.extadd_pairwise_i8x16_u(second));
}
