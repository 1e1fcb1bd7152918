import type { TextColumn } from '../../sequences/rows.js';
import { viewOf } from '../columns/text-column.js';

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
const SPACE = 32;
const QUOTE = 34;
const HASH = 35;
const MAX_SCRATCH_BYTES = 64 * 2 ** 20;

// Each column is built in a region as long as the block, of which it touches little. The regions are used again for
// every block, because memory that is new to the process costs more than the parsing.
let scratchText = new Uint8Array(0);
let scratchOffsets = new Int32Array(0);

/**
 * The columns of a block in which every line is a full row with no padding, and no quotes but those around a whole
 * cell. Any other block gives undefined. This is the hot path: one pass finds the cells and copies them.
 */
export function splitRegular(block: Buffer, delimiter: number, width: number): TextColumn[] | undefined {
  const region = block.length + 8;
  if (delimiter === SPACE || width === 0 || width * region > MAX_SCRATCH_BYTES) return undefined;
  // A row has at least one byte for each cell.
  const offsetsEach = Math.floor(block.length / width) + 2;
  if (scratchText.length < width * region)
    scratchText = new Uint8Array(Math.min(2 * width * region, MAX_SCRATCH_BYTES));
  if (scratchOffsets.length < width * offsetsEach) scratchOffsets = new Int32Array(2 * width * offsetsEach);
  for (let column = 0; column < width; column++) scratchOffsets[column * offsetsEach] = 0;
  const rows = copyRows(
    block,
    viewOf(block),
    delimiter,
    width,
    viewOf(scratchText),
    region,
    scratchOffsets,
    offsetsEach,
  );
  if (rows < 0) return undefined;
  const columns = Array.from({ length: width }, (_, column) => {
    const offsets = scratchOffsets.slice(column * offsetsEach, column * offsetsEach + rows + 1);
    const bytes = Buffer.allocUnsafe(offsets[rows]);
    bytes.set(scratchText.subarray(column * region, column * region + bytes.length));
    return { bytes, offsets };
  });
  return columns.some(({ bytes }) => bytes.includes(QUOTE)) ? undefined : columns;
}

/** Returns the number of rows, or -1 at the first thing that is not regular. */
function copyRows(
  block: Buffer,
  from: DataView,
  delimiter: number,
  width: number,
  to: DataView,
  region: number,
  offsets: Int32Array,
  offsetsEach: number,
): number {
  const { length } = block;
  const lastWord = length - 4;
  const delimiters = Math.imul(delimiter, 0x01010101);
  let row = 0;
  for (let at = 0; at < length; row++) {
    if (block[at] === HASH) return -1;
    let filled = 0;
    for (let column = 0; column < width; column++) {
      const slot = column * offsetsEach + row;
      const isQuoted = block[at] === QUOTE;
      if (isQuoted) at++;
      const start = at;
      const shift = column * region + offsets[slot] - start;
      // Four bytes at a time: (x - 0x01010101) & ~x has the top bit set in the first byte of x that is zero.
      let found = 0;
      for (; found === 0; at += 4) {
        const word = at <= lastWord ? from.getInt32(at, true) : lastBytes(block, at);
        to.setInt32(at + shift, word, true);
        const atDelimiter = word ^ delimiters;
        const atLineFeed = word ^ 0x0a0a0a0a;
        found = (((atDelimiter - 0x01010101) & ~atDelimiter) | ((atLineFeed - 0x01010101) & ~atLineFeed)) & 0x80808080;
      }
      let end = at - 4 + ((31 - Math.clz32(found & (~found + 1))) >> 3);
      at = end + 1;
      const isLast = column === width - 1;
      if ((block[end] === LINE_FEED) !== isLast) return -1;
      if (isLast && end > start && block[end - 1] === CARRIAGE_RETURN) end--;
      if (isQuoted && (end === start || block[--end] !== QUOTE)) return -1;
      // As signed bytes, so that characters beyond ASCII count as possible padding.
      if (end > start && ((block[start] << 24) >> 24 <= SPACE || (block[end - 1] << 24) >> 24 <= SPACE)) return -1;
      offsets[slot + 1] = offsets[slot] + end - start;
      filled |= end - start;
    }
    if (filled === 0) return -1;
  }
  return row;
}

/** The up to three bytes from `at` to the end of the block, as a word. */
function lastBytes(block: Buffer, at: number): number {
  let word = 0;
  for (let index = block.length - 1; index >= at; index--) word = (word << 8) | block[index];
  return word;
}
