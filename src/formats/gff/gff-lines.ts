import { HamtileError } from '../../errors.js';
import { RecordLines } from '../reads/record-lines.js';
import { SpanList, type Spans } from '../reads/spans.js';
import type { OpenSource } from '../table.js';
import { LineReader } from '../text/lines.js';

export const CELL = { seqid: 0, feature: 2, start: 3, end: 4, strand: 6, attributes: 8 };

const [TAB, LINE_FEED, SPACE, HASH, GREATER, ZERO, LETTER_B, LETTER_T] = Buffer.from('\t\n #>0bt');
const MAX_HEADER_LINES = 1000;
const MAX_DIGITS = 15;

/** Lines of features, cut into their nine cells where they are. */
export interface Features {
  size: number;
  bytes: Buffer;
  cells: Spans[];
  place(row: number): string;
}

/** Features some at a time. The comment lines above the first go into `comments`. */
export async function* readFeatures(source: OpenSource, comments: string[]): AsyncGenerator<Features> {
  const reader = new LineReader(source, true);
  const lists = Array.from({ length: CELL.attributes + 1 }, () => new SpanList());
  let [linesBefore, inHeader, ended] = [0, true, false];
  for (let block = await reader.next(); block && !ended; block = await reader.next()) {
    const [bytes, first, lines] = [block, linesBefore + 1, new RecordLines(block)];
    const placeOf = (at: number): string => `${source.name} line ${first + countLines(bytes, at)}`;
    for (let mark = lines.advance(); mark >= 0 && !ended; mark = lines.advance()) {
      const mayBeNoFeature = mark === HASH || mark === GREATER || mark === LETTER_T || mark === LETTER_B;
      const text = mayBeNoFeature ? bytes.toString('utf8', lines.start, lines.end) : '';
      ended = text === '##FASTA' || mark === GREATER;
      if (ended) source.warn('the sequences at its end were left out.');
      else if (mark === HASH) {
        if (inHeader && comments.length < MAX_HEADER_LINES) comments.push(text);
      } else if (!mayBeNoFeature || !/^(?:track|browser) /.test(text)) {
        inHeader = false;
        if (splitCells(bytes, lines.start, lines.end, lists)) continue;
        const cause = 'a GFF line has nine cells between tabs, with whole numbers for start and end';
        throw new HamtileError('input', `${placeOf(lines.start)}: ${cause}. Mend it, or set --input-format delimited.`);
      }
    }
    linesBefore += countLines(bytes, bytes.length);
    const { size } = lists[0];
    const cells = lists.map((list) => list.take(bytes));
    if (size > 0) yield { size, bytes, cells, place: (row) => placeOf(cells[0].starts[row]) };
  }
}

/** The whole number that these digits spell, or -1. */
export function wholeNumber(bytes: Uint8Array, start: number, end: number): number {
  let value = end > start && end - start <= MAX_DIGITS ? 0 : -1;
  for (let at = start; at < end && value >= 0; at++) {
    value = bytes[at] >= ZERO && bytes[at] <= ZERO + 9 ? 10 * value + bytes[at] - ZERO : -1;
  }
  return value;
}

/** Adds each cell to its list, and says whether the line is a feature. Its attributes may be left out. */
function splitCells(bytes: Buffer, from: number, to: number, lists: SpanList[]): boolean {
  for (let cell = 0, next = from; cell <= CELL.attributes; cell++) {
    if (next > to && cell < CELL.attributes) return false;
    let start = Math.min(next, to);
    let end = start;
    if (cell < CELL.attributes) while (end < to && bytes[end] !== TAB) end++;
    else {
      end = bytes.indexOf(TAB, start);
      if (end < 0 || end > to) end = to;
    }
    next = end + 1;
    while (start < end && bytes[start] <= SPACE) start++;
    while (end > start && bytes[end - 1] <= SPACE) end--;
    if ((cell === CELL.start || cell === CELL.end) && wholeNumber(bytes, start, end) < 0) return false;
    lists[cell].add(start, end);
  }
  return true;
}

function countLines(bytes: Buffer, end: number): number {
  let lines = 0;
  for (let at = bytes.indexOf(LINE_FEED); at >= 0 && at < end; at = bytes.indexOf(LINE_FEED, at + 1)) lines++;
  return lines;
}
