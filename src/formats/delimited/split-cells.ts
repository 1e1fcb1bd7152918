import { MAX_COLUMNS } from '../limits.js';
import { doubled } from '../reads/spans.js';

const TAB = 9;
const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
/** As a delimiter, it stands for any run of spaces and tabs. */
const SPACE = 32;
const QUOTE = 34;

/** Where the cells of some lines lie, without their padding and quotes. Blank lines give no row. */
export interface Cells {
  rows: number;
  /** Row i has the cells `firstCells[i] .. firstCells[i + 1]`. */
  firstCells: Int32Array;
  /** Cell i is `block[spans[2i] .. spans[2i + 1])`. */
  spans: Int32Array;
  /** The cells in which `""` stands for one quote. */
  escaped: Set<number>;
  /** The bytes and lines that were split. They end before the block does if `stop` is set. */
  bytes: number;
  lines: number;
  stop?: 'open quote' | 'too many columns';
}

/** Splits up to `maxRows` rows of a block that ends with a line feed. */
export function splitCells(block: Buffer, delimiter: number, maxRows = Infinity): Cells {
  const cells: Cells = {
    rows: 0,
    firstCells: new Int32Array(64),
    spans: new Int32Array(256),
    escaped: new Set(),
    bytes: 0,
    lines: 0,
  };
  while (cells.bytes < block.length && cells.rows < maxRows && !cells.stop) splitRow(block, delimiter, cells);
  return cells;
}

function splitRow(block: Buffer, delimiter: number, cells: Cells): void {
  const firstCell = cells.firstCells[cells.rows];
  // A quote in a comment opens nothing.
  const isComment = block[cells.bytes] === 35 && (block[cells.bytes + 1] === SPACE || block[cells.bytes + 1] === 35);
  let cell = firstCell;
  let at = cells.bytes;
  let lines = 1;
  let blank = true;
  do {
    if (cell - firstCell === MAX_COLUMNS) {
      cells.stop = 'too many columns';
      return;
    }
    let start = skipPadding(block, at, delimiter);
    let end = -1;
    if (block[start] === QUOTE && !isComment) {
      const close = closingQuote(block, start + 1);
      if (close < 0) {
        cells.stop = 'open quote';
        return;
      }
      at = skipPadding(block, close + 1, delimiter);
      // With more text after the closing quote, the quotes are part of an unquoted cell.
      if (block[at] === LINE_FEED || block[at] === delimiter || (delimiter === SPACE && at > close + 1)) {
        end = close;
        for (let inside = ++start; inside < end; inside++) {
          if (block[inside] === LINE_FEED) lines++;
          else if (block[inside] === QUOTE) cells.escaped.add(cell);
        }
      }
    }
    if (end < 0) {
      const other = delimiter === SPACE ? TAB : delimiter;
      for (at = start; block[at] !== LINE_FEED && block[at] !== delimiter && block[at] !== other; ) at++;
      end = trimEnd(block, start, at);
      if (delimiter === SPACE) at = skipPadding(block, at, delimiter);
    }
    if (2 * cell === cells.spans.length) cells.spans = doubled(cells.spans);
    cells.spans[2 * cell] = start;
    cells.spans[2 * cell++ + 1] = end;
    blank &&= end === start;
  } while (delimiter === SPACE ? block[at] !== LINE_FEED : block[at++] !== LINE_FEED);
  cells.bytes = delimiter === SPACE ? at + 1 : at;
  cells.lines += lines;
  // A lone "" is how a table of one column writes an empty cell.
  if (blank && (cell - firstCell > 1 || block[cells.spans[2 * firstCell]] !== QUOTE)) return;
  if (cells.rows + 1 === cells.firstCells.length) cells.firstCells = doubled(cells.firstCells);
  cells.firstCells[++cells.rows] = cell;
}

function closingQuote(block: Buffer, from: number): number {
  for (let at = from; at < block.length; at++) {
    if (block[at] === QUOTE && block[++at] !== QUOTE) return at - 1;
  }
  return -1;
}

/** The length of the padding character at `at`: white space of any kind, a zero byte or a DOS end mark. */
function paddingAt(block: Buffer, at: number): number {
  const byte = block[at];
  if (byte < 0xc2)
    return byte === SPACE || byte === TAB || byte === CARRIAGE_RETURN || byte === 0x1a || byte === 0 ? 1 : 0;
  if (byte === 0xc2) return block[at + 1] === 0xa0 ? 2 : 0;
  const character = (byte << 16) | (block[at + 1] << 8) | block[at + 2];
  return character === 0xe2808b || character === 0xefbbbf || character === 0xe38080 ? 3 : 0;
}

function skipPadding(block: Buffer, from: number, delimiter: number): number {
  let at = from;
  while ((block[at] !== delimiter || delimiter === SPACE) && paddingAt(block, at) > 0) at += paddingAt(block, at);
  return at;
}

function trimEnd(block: Buffer, start: number, from: number): number {
  let end = from;
  while (end > start) {
    let last = end - 1;
    while (last > start && (block[last] & 0xc0) === 0x80) last--;
    if (paddingAt(block, last) === 0) break;
    end = last;
  }
  return end;
}
