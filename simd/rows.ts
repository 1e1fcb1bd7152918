// The rows of a batch, with each plane of each word in an array of its own, so that one load takes four columns.

export const LETTER: i32 = 1;
export const WILDCARD: i32 = 2;

/** Past its planes, a word's arrays have the row's length and the bit of its last base. */
export const LOW: i32 = 0;
export const HIGH: i32 = 1;
export const UNKNOWN: i32 = 2;
export const LENGTH: i32 = 3;
export const LAST_BIT: i32 = 4;
export const ARRAYS_PER_WORD: i32 = 5;

/**
 * Rearranges `count` rows of `width` words, each of `size` elements as in `KernelInput`. Array a of word w starts at
 * `arrays + (w * ARRAYS_PER_WORD + a) * step`.
 */
export function loadRows(words: i32, count: i32, width: i32, size: i32, arrays: i32, step: i32): void {
  let from = words;
  for (let row = 0; row < count; row++) {
    for (let word = 0; word < width; word++, from += 4 * size) {
      const to = arrays + word * ARRAYS_PER_WORD * step + 4 * row;
      store<i32>(to + LOW * step, load<i32>(from));
      store<i32>(to + HIGH * step, load<i32>(from, 4));
      if (size === 2) continue;
      store<i32>(to + UNKNOWN * step, load<i32>(from, 8));
      store<i32>(to + LENGTH * step, load<i32>(from, 12));
      store<i32>(to + LAST_BIT * step, 1 << (load<i32>(from, 12) - 1));
    }
  }
}

/** The positions at which one word of a row differs from that of four columns. `columns` points at their low planes. */
export function differences(low: v128, high: v128, missing: v128, columns: i32, step: i32, unknown: i32): v128 {
  const bases = v128.or(v128.xor(low, v128.load(columns)), v128.xor(high, v128.load(columns + HIGH * step)));
  if (unknown === LETTER) return v128.or(bases, v128.xor(missing, v128.load(columns + UNKNOWN * step)));
  if (unknown === WILDCARD) return v128.andnot(bases, v128.or(missing, v128.load(columns + UNKNOWN * step)));
  return bases;
}
