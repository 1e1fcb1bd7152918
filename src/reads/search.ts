import type { DropReason } from '../drop-reasons.js';
import { copyBytes, viewOf } from '../formats/columns/text-column.js';
import { splitHeaders } from '../formats/reads/headers.js';
import { once } from '../formats/reads/read-batch.js';
import { type Bases, cutBases, flipBases, joinBases, reverseComplement } from './bases.js';
import type { Matcher } from './matcher.js';
import { type Reads, type Step, textField } from './reads.js';

export type Strand = 'forward' | 'reverse' | 'both';

export interface Search {
  matcher: Matcher;
  /** The read to search. */
  label: string;
  strand: Strand;
  /** Why a read without a match is dropped. */
  reason: DropReason;
  /** What is left of the read afterwards: the bases outside all captures, or those of the only one. */
  leaves: 'outside' | 'inside';
}

/** One capture in every row, as positions in the row. It is empty where the capture took no part. */
interface Capture {
  from: Int32Array;
  to: Int32Array;
}

/** Cuts fields out of what is left of one read. A read that matches on its reverse strand is turned round. */
export function searchReads({ matcher, label, strand, reason, leaves }: Search): Step {
  return (reads) => {
    const given = reads.templates.get(label);
    if (!given) return;
    const { captures, isFlipped } = findCaptures(reads, given, matcher, strand, reason);
    const read = isFlipped.includes(1) ? flipBases(given, isFlipped) : given;
    addFields(reads, read, matcher, captures);
    const left =
      leaves === 'inside' ? cutBases(read, captures[0].from, captures[0].to) : outside(read, captures, reads.size);
    reads.templates.set(label, left);
  };
}

/** Takes fields from each read's name. */
export function searchNames(matcher: Matcher): Step {
  return (reads) => {
    const names = textField(splitHeaders(reads.records.headers)[0]);
    addFields(reads, names, matcher, findCaptures(reads, names, matcher, 'forward', 'noNameMatch').captures);
  };
}

function findCaptures(
  reads: Reads,
  bases: Bases,
  matcher: Matcher,
  strand: Strand,
  reason: DropReason,
): { captures: Capture[]; isFlipped: Uint8Array } {
  const { size, dropped } = reads;
  const { bytes, starts, ends } = bases.sequences();
  const view = viewOf(bytes);
  const unmatched = reads.reason(reason);
  const captures = matcher.fields.map(() => ({ from: new Int32Array(size), to: new Int32Array(size) }));
  const isFlipped = new Uint8Array(size);
  let flipped = Buffer.alloc(0);
  let flippedView = viewOf(flipped);
  for (let row = 0; row < size; row++) {
    if (dropped[row] !== 0) continue;
    const start = starts[row];
    const length = ends[row] - start;
    const cost = strand === 'reverse' ? -1 : matcher.match(bytes, start, start + length);
    if (cost >= 0) keep(matcher.captures, start, captures, row);
    if (cost !== 0 && strand !== 'forward') {
      if (length > flipped.length) {
        flipped = Buffer.alloc(2 * length);
        flippedView = viewOf(flipped);
      }
      copyBytes(view, start, length, flippedView, 0);
      reverseComplement(flipped, 0, length);
      const flippedCost = matcher.match(flipped, 0, length);
      if (flippedCost >= 0 && (cost < 0 || flippedCost < cost)) {
        keep(matcher.captures, 0, captures, row);
        isFlipped[row] = 1;
      }
    }
    if (cost < 0 && isFlipped[row] === 0) dropped[row] = unmatched;
  }
  return { captures, isFlipped };
}

function keep(found: Int32Array, start: number, captures: Capture[], row: number): void {
  for (let index = 0; index < captures.length; index++) {
    captures[index].from[row] = Math.max(0, found[2 * index] - start);
    captures[index].to[row] = Math.max(0, found[2 * index + 1] - start);
  }
}

function addFields(reads: Reads, read: Bases, matcher: Matcher, captures: Capture[]): void {
  for (const field of new Set(matcher.fields)) {
    if (field === null) continue;
    const own = captures.filter((_, index) => matcher.fields[index] === field);
    const earlier = reads.fields.get(field) ?? [];
    reads.fields.set(field, joinBases([earlier, own.map(({ from, to }) => cutBases(read, from, to))].flat()));
  }
}

/** The bases that no capture covers. Captures may nest and come in any order. */
function outside(read: Bases, captures: Capture[], size: number): Bases {
  const bases = once((): Bases => {
    const gaps = Array.from({ length: captures.length + 1 }, () => ({
      from: new Int32Array(size),
      to: new Int32Array(size),
    }));
    for (let row = 0; row < size; row++) {
      let position = 0;
      for (const gap of gaps) {
        // The gap runs to the first capture that reaches past the position.
        let start = 2 ** 31 - 1;
        let end = start;
        for (const { from, to } of captures) {
          if (to[row] <= position || from[row] >= start) continue;
          start = from[row];
          end = to[row];
        }
        gap.from[row] = position;
        gap.to[row] = Math.max(position, start);
        position = end;
      }
    }
    return joinBases(gaps.map(({ from, to }) => cutBases(read, from, to)));
  });
  return { sequences: () => bases().sequences(), qualities: () => bases().qualities() };
}
