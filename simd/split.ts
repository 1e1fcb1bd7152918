// Delimited text to columns: one pass finds the cells and copies them, sixteen bytes to a step.

const LINE_FEED: u8 = 10;
const CARRIAGE_RETURN: u8 = 13;
const SPACE: i8 = 32;
const QUOTE: u8 = 34;
const HASH: u8 = 35;

/**
 * Splits a block that ends with a line feed. Column c gets its text at `text + c * textStep`, and its Arrow offsets at
 * `offsets + c * offsetsStep`. Returns the number of rows, or -1 at the first comment, blank or ragged row, padded cell,
 * or quote that is not around a whole cell.
 */
export function splitRows(
  block: i32,
  length: i32,
  delimiter: u8,
  width: i32,
  text: i32,
  textStep: i32,
  offsets: i32,
  offsetsStep: i32,
): i32 {
  const delimiters = i8x16.splat(delimiter);
  const lineFeeds = i8x16.splat(LINE_FEED);
  const quotes = i8x16.splat(QUOTE);
  for (let column = 0; column < width; column++) store<i32>(offsets + column * offsetsStep, 0);
  let row = 0;
  for (let at = block; at < block + length; row++) {
    if (load<u8>(at) === HASH) return -1;
    let filled: i32 = 0;
    for (let column = 0; column < width; column++) {
      const slot = offsets + column * offsetsStep + 4 * row;
      const isQuoted = load<u8>(at) === QUOTE;
      if (isQuoted) at++;
      const start = at;
      const offset = load<i32>(slot);
      const shift = text + column * textStep + offset - start;
      let found = 0;
      for (; found === 0; at += 16) {
        const bytes = v128.load(at);
        v128.store(at + shift, bytes);
        const ends = v128.or(i8x16.eq(bytes, delimiters), i8x16.eq(bytes, lineFeeds));
        found = i8x16.bitmask(v128.or(ends, i8x16.eq(bytes, quotes)));
      }
      at += ctz(found) - 16;
      const end =
        at - i32(!isQuoted && at > start && load<u8>(at - 1) === CARRIAGE_RETURN && load<u8>(at) === LINE_FEED);
      const isLast = column === width - 1;
      if (isQuoted) {
        if (load<u8>(at++) !== QUOTE) return -1;
        if (isLast && load<u8>(at) === CARRIAGE_RETURN) at++;
      }
      if (load<u8>(at++) !== (isLast ? LINE_FEED : delimiter)) return -1;
      // As signed bytes, so that characters beyond ASCII count as possible padding.
      if (end > start && (load<i8>(start) <= SPACE || load<i8>(end - 1) <= SPACE)) return -1;
      store<i32>(slot, offset + end - start, 4);
      filled |= end - start;
    }
    if (filled === 0) return -1;
  }
  return row;
}
