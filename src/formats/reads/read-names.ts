import { type Spans, spanText } from './spans.js';

const [SPACE, DOT, SLASH, ZERO, NINE] = Buffer.from(' ./09');

/** Whether two headers name the same fragment. The marks of mates are ignored: `/1`, and the `.1` of `SRR7.42.1`. */
export function sameFragment(a: Spans, aRow: number, b: Spans, bRow: number): boolean {
  const start = a.starts[aRow];
  const shift = b.starts[bRow] - start;
  const aEnd = a.ends[aRow];
  const bEnd = b.ends[bRow] - shift;
  const limit = Math.min(aEnd, bEnd);
  const { bytes } = a;
  const others = b.bytes;
  let at = start;
  while (at < limit && bytes[at] === others[at + shift] && bytes[at] > SPACE) at++;
  const aLeft = nameLeft(bytes, at, aEnd);
  const bLeft = nameLeft(others, at + shift, bEnd + shift);
  if (aLeft === 0 && bLeft === 0) return true;
  if (aLeft !== 1 || bLeft !== 1 || at === start || !isDigit(bytes[at]) || !isDigit(others[at + shift])) return false;
  if (bytes[at - 1] !== DOT) return bytes[at - 1] === SLASH;
  let spot = at - 2;
  while (spot > start && isDigit(bytes[spot])) spot--;
  return spot < at - 2 && bytes[spot] === DOT;
}

/** How many characters of a name remain from `at`, counted no further than 2. */
function nameLeft(bytes: Uint8Array, at: number, end: number): number {
  if (at === end || bytes[at] <= SPACE) return 0;
  return at + 1 === end || bytes[at + 1] <= SPACE ? 1 : 2;
}

function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= NINE;
}

/** Which mate a header says that it is, in either of Illumina's styles. */
export function mateNumber(headers: Spans, row: number): number | undefined {
  const found = /^\S+(?:\/(\d)(?:\s|$)|\s+(\d):[YN]:)/.exec(spanText(headers, row).slice(0, 1000));
  return found ? Number(found[1] ?? found[2]) : undefined;
}

export function quotedName(headers: Spans, row: number): string {
  return JSON.stringify(spanText(headers, row).slice(0, 80).split(/\s/)[0]);
}
