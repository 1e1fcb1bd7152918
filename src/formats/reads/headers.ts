import { HamtileError } from '../../errors.js';
import { emptySpans, type Spans } from './spans.js';

const SPACE = 32;
const SEMICOLON = 59;
const SIZE_MARK = Buffer.from(';size=');

/** Names, which end at the first white space, and the descriptions after it. */
export function splitHeaders({ bytes, starts, ends }: Spans): [Spans, Spans] {
  const nameEnds = new Int32Array(starts.length);
  const descriptionStarts = new Int32Array(starts.length);
  for (let row = 0; row < starts.length; row++) {
    let at = starts[row];
    while (at < ends[row] && bytes[at] > SPACE) at++;
    nameEnds[row] = at;
    while (at < ends[row] && bytes[at] <= SPACE) at++;
    descriptionStarts[row] = at;
  }
  return [
    { bytes, starts, ends: nameEnds },
    { bytes, starts: descriptionStarts, ends },
  ];
}

/** Whether any header carries a count in USEARCH's form, `;size=N`. */
export function hasSizes({ bytes, starts, ends }: Spans): boolean {
  if (starts.length === 0) return false;
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, ends[ends.length - 1]);
  let row = 0;
  for (let at = text.indexOf(SIZE_MARK); at >= 0; at = text.indexOf(SIZE_MARK, at + 1)) {
    while (ends[row] <= at) row++;
    if (starts[row] <= at) return true;
  }
  return false;
}

/** Takes `;size=N` out of each header, and gives N as its count. A header without one counts once. */
export function takeSizes(headers: Spans, place: (row: number) => string): { headers: Spans; counts: Float64Array } {
  const { bytes, starts, ends } = headers;
  const counts = new Float64Array(starts.length).fill(1);
  const rest = emptySpans(Buffer.allocUnsafeSlow(bytes.length), starts.length);
  let length = 0;
  for (let row = 0; row < starts.length; row++) {
    rest.starts[row] = length;
    for (let at = starts[row]; at < ends[row]; ) {
      if (!isSizeMark(bytes, at, ends[row])) {
        rest.bytes[length++] = bytes[at++];
        continue;
      }
      at += SIZE_MARK.length;
      const start = at;
      while (at < ends[row] && bytes[at] !== SEMICOLON && bytes[at] > SPACE) at++;
      counts[row] = parseSize(bytes, start, at, () => place(row));
      if (at < ends[row] && bytes[at] === SEMICOLON && (at + 1 === ends[row] || bytes[at + 1] <= SPACE)) at++;
    }
    rest.ends[row] = length;
  }
  return { headers: rest, counts };
}

function isSizeMark(bytes: Uint8Array, at: number, end: number): boolean {
  if (at + SIZE_MARK.length > end) return false;
  for (let index = 0; index < SIZE_MARK.length; index++) if (bytes[at + index] !== SIZE_MARK[index]) return false;
  return true;
}

function parseSize(bytes: Uint8Array, start: number, end: number, place: () => string): number {
  let size = 0;
  let at = start;
  while (at < end && bytes[at] >= 48 && bytes[at] <= 57) size = size * 10 + (bytes[at++] - 48);
  if (at === end && end > start && end - start < 16) return size;
  const text = Buffer.from(bytes.subarray(start, Math.min(end, start + 40))).toString();
  size = /^\d+(\.\d*)?(e\+?\d+)?$/i.test(text) ? Number(text) : Number.NaN;
  if (Number.isSafeInteger(size)) return size;
  throw new HamtileError('input', `${place()}: ";size=${text}" is not a count. Use a whole number below 2^53.`);
}
