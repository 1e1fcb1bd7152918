// Bases to bit planes, sixteen to a step. The layout is that of `Packed` in src/sequences/packed.ts.

const MAX_LENGTH: i32 = 1024;

/**
 * Packs the rows of a text column end to end. Returns -1 unless each has 1 to 1,024 of the letters A, C, G, T, U and N
 * in either case; otherwise 1 if there is an N, and 0 if there is none.
 */
export function packRows(bytes: i32, offsets: i32, rows: i32, planes: i32, unknown: i32): i32 {
  // The six letters differ in their low four bits, which look up the letter itself and its code:
  // the low plane in bit 7, the high plane in bit 6 and N in bit 5.
  const letters = i8x16(0, 0x61, 0, 0x63, 0x74, 0x75, 0, 0x67, 0, 0, 0, 0, 0, 0, 0x6e, 0);
  const codes = i8x16(0, 0, 0, -128, -64, -64, 0, 0x40, 0, 0, 0, 0, 0, 0, 0x20, 0);
  const lowerCase = i8x16.splat(0x20);
  const lowFour = i8x16.splat(15);
  let word: i32 = 0;
  let wrong: i32 = 0;
  let anyUnknown: i32 = 0;
  for (let row = 0; row < rows; row++) {
    let at = load<i32>(offsets + 4 * row);
    const end = load<i32>(offsets + 4 * row, 4);
    if (end === at || end - at > MAX_LENGTH) return -1;
    for (; at < end; at += 32, word++) {
      const first = v128.or(v128.load(bytes + at), lowerCase);
      const second = v128.or(v128.load(bytes + at, 16), lowerCase);
      const firstIndex = v128.and(first, lowFour);
      const secondIndex = v128.and(second, lowFour);
      const firstCodes = i8x16.swizzle(codes, firstIndex);
      const secondCodes = i8x16.swizzle(codes, secondIndex);
      const exists: i32 = -1 >>> (32 - min(32, end - at));
      const firstIsWrong = i8x16.ne(i8x16.swizzle(letters, firstIndex), first);
      wrong |= topBits(firstIsWrong, i8x16.ne(i8x16.swizzle(letters, secondIndex), second)) & exists;
      const missing = topBits(i16x8.shl(firstCodes, 2), i16x8.shl(secondCodes, 2)) & exists;
      store<i32>(planes + 8 * word, topBits(firstCodes, secondCodes) & exists);
      store<i32>(planes + 8 * word, topBits(i16x8.shl(firstCodes, 1), i16x8.shl(secondCodes, 1)) & exists, 4);
      store<i32>(unknown + 4 * word, missing);
      anyUnknown |= missing;
    }
  }
  return wrong !== 0 ? -1 : i32(anyUnknown !== 0);
}

/** The top bit of each of 32 bytes. */
function topBits(first: v128, second: v128): i32 {
  return i8x16.bitmask(first) | (i8x16.bitmask(second) << 16);
}
