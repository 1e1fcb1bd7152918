// FASTQ records of four lines, whose ends are found sixteen bytes to a step.

const LINE_FEED: u8 = 10;
const CARRIAGE_RETURN: u8 = 13;
const SPACE: u8 = 32;
const PLUS: u8 = 43;
const AT_SIGN: u8 = 64;

/**
 * Takes records from `from` on, in a block that ends with a line feed, for as long as they are four lines with no padding.
 * Six arrays, `step` bytes apart, get the starts and the ends of the headers, of the bases and of the qualities. Returns
 * the number of records. The word at `stop` gets the place after the last.
 */
export function findRecords(block: i32, length: i32, from: i32, spans: i32, step: i32, stop: i32): i32 {
  const end = block + length;
  let start = block + from;
  let slot = spans;
  while (start < end && load<u8>(start) === AT_SIGN && load<u8>(start + 1) > SPACE) {
    const bases = nextLine(start);
    if (bases === end) break;
    const plus = nextLine(bases);
    if (plus === end || load<u8>(plus) !== PLUS) break;
    const qualities = nextLine(plus);
    if (qualities === end) break;
    const next = nextLine(qualities);
    const headerEnd = textEnd(bases);
    const size = textEnd(plus) - bases;
    if (textEnd(next) - qualities !== size || isPadded(start, headerEnd - start)) break;
    if (size > 0 && (isPadded(bases, size) || isPadded(qualities, size))) break;
    store<i32>(slot, start + 1 - block);
    store<i32>(slot + step, headerEnd - block);
    store<i32>(slot + 2 * step, bases - block);
    store<i32>(slot + 3 * step, bases + size - block);
    store<i32>(slot + 4 * step, qualities - block);
    store<i32>(slot + 5 * step, qualities + size - block);
    slot += 4;
    start = next;
  }
  store<i32>(stop, start - block);
  return (slot - spans) >> 2;
}

function nextLine(start: i32): i32 {
  let at = start;
  let found = 0;
  for (; found === 0; at += 16) found = i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(LINE_FEED)));
  return at - 15 + ctz(found);
}

/** Where the text of the line before `next` ends. */
function textEnd(next: i32): i32 {
  return next - 1 - i32(load<u8>(next - 2) === CARRIAGE_RETURN);
}

function isPadded(start: i32, size: i32): bool {
  return min(load<u8>(start), load<u8>(start + size - 1)) <= SPACE;
}
