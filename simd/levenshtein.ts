// Levenshtein hits of one row among up to 32 columns, as a mask, for rows of one word. It is the computation of
// shaders/levenshtein-quads.wgsl with rows and columns exchanged: the row is what is shifted.

import { differences, HIGH, LAST_BIT, LENGTH, UNKNOWN } from './rows';

/** Room for the diagonals of the widest band, and an empty one after them. Each has three vectors: */
const DIAGONALS = memory.data(10 * 48, 16);
const EQUAL: i32 = 0;
const REACHED: i32 = 16;
const BEYOND: i32 = 32;
const DIAGONAL_BYTES: i32 = 48;

export function levenshteinMask(row: i32, columns: i32, count: i32, step: i32, band: i32, unknown: i32): i32 {
  const zero = i32x4.splat(0);
  const one = i32x4.splat(1);
  const middle = DIAGONALS + band * DIAGONAL_BYTES;
  let mask = 0;
  for (let column = 0; column < count; column += 4) {
    const four = columns + 4 * column;
    for (let shift = -band; shift <= band; shift++) {
      const low = shifted(row, shift);
      const bits = differences(
        low,
        shifted(row + HIGH * step, shift),
        shifted(row + UNKNOWN * step, shift),
        four,
        step,
        unknown,
      );
      const at = middle + shift * DIAGONAL_BYTES;
      v128.store(at, v128.not(bits), EQUAL);
      v128.store(at, zero, REACHED);
      v128.store(at, zero, BEYOND);
    }
    v128.store(middle + (band + 1) * DIAGONAL_BYTES, zero, BEYOND);
    for (let edits = 0; edits <= band; edits++) {
      let inserted = zero;
      for (let at = middle - edits * DIAGONAL_BYTES; at <= middle + edits * DIAGONAL_BYTES; at += DIAGONAL_BYTES) {
        const start = v128.or(v128.or(v128.load(at, BEYOND), v128.load(at + DIAGONAL_BYTES, BEYOND)), inserted);
        const run = v128.or(start, v128.load(at, EQUAL));
        const beyond = v128.xor(run, i32x4.add(run, one));
        inserted = v128.load(at, REACHED);
        v128.store(at, beyond, BEYOND);
        v128.store(at, v128.and(run, beyond), REACHED);
      }
    }
    const lastShift = i32x4.sub(v128.load32_splat(row + LENGTH * step), v128.load(four + LENGTH * step));
    let bases = zero;
    for (let shift = -band; shift <= band; shift++) {
      const reached = v128.load(middle + shift * DIAGONAL_BYTES, REACHED);
      bases = v128.or(bases, v128.and(reached, i32x4.eq(lastShift, i32x4.splat(shift))));
    }
    mask |= i32x4.bitmask(i32x4.ne(v128.and(bases, v128.load(four + LAST_BIT * step)), zero)) << column;
  }
  return mask;
}

/** In every lane, the plane with its base `shift` at bit 0. */
function shifted(plane: i32, shift: i32): v128 {
  return i32x4.splat(i32((u64(load<u32>(plane)) << 16) >> (16 + shift)));
}
