import { FlankMatcher } from '../../reads/flanks.js';
import type { Matcher } from '../../reads/matcher.js';
import type { Step } from '../../reads/reads.js';
import { searchReads } from '../../reads/search.js';
import type { CheckedDefinition } from './array-definition.js';
import type { ReadLayout } from './layout.js';

const BASES_PER_ERROR = 6;

/** Looks in `bytes[start .. end)`. It returns the flank's edits, or -1, and moves one of `captures` to its inner side. */
type FindFlank = (bytes: Uint8Array, start: number, end: number, captures: Int32Array) => number;
type Side = 'leftFlank' | 'rightFlank';

/** Leaves only the insert of the read `label`, turned to the forward strand. */
export function trimFlanks(array: CheckedDefinition, { anchor, flankErrors }: ReadLayout, label: string): Step[] {
  const { upstream, primer5, secondary, primer3 } = array;
  const errorsIn = ({ length }: string): number =>
    Math.min(length >> 1, flankErrors ?? Math.floor(length / BASES_PER_ERROR));
  const [hasStart, hasEnd] = ['primer5', 'primer3'].map((primer) => anchor === primer || anchor === 'both');
  const starts = [primer5, ...(upstream ? [upstream + primer5] : [])].map((primer) => atEdge('leftFlank', primer));
  const findStart = hasStart ? firstOf(starts) : anywhere('leftFlank', primer5, errorsIn(primer5));
  const primers = hasEnd ? [atEdge('rightFlank', primer3), findStart] : [findStart];
  const searchSecondary = anywhere('rightFlank', secondary, errorsIn(secondary));
  const nearEnd: FindFlank = (bytes, start, end, captures) =>
    searchSecondary(bytes, Math.max(start, end - secondary.length - errorsIn(secondary) - 1), end, captures);
  const atEnd = [atEdge('rightFlank', secondary), ...(errorsIn(secondary) > 0 ? [nearEnd] : [])];
  const findEnd = hasEnd ? firstOf(atEnd) : searchSecondary;
  return [
    searchReads({ matcher: inside(primers), label, strand: 'both', reason: 'noPrimers', leaves: 'inside' }),
    searchReads({ matcher: inside([findEnd]), label, strand: 'forward', reason: 'noSecondary', leaves: 'inside' }),
  ];
}

/** Each flank is sought in what those before it leave. */
function inside(flanks: FindFlank[]): Matcher {
  const captures = new Int32Array(2);
  const match = (bytes: Uint8Array, start: number, end: number): number => {
    captures[0] = start;
    captures[1] = end;
    let total = 0;
    for (const find of flanks) {
      const edits = find(bytes, captures[0], captures[1], captures);
      if (edits < 0) return -1;
      total += edits;
    }
    return total;
  };
  return { fields: [null], captures, match };
}

function firstOf(ways: FindFlank[]): FindFlank {
  return (bytes, start, end, captures) => {
    let edits = -1;
    for (let way = 0; way < ways.length && edits < 0; way++) edits = ways[way](bytes, start, end, captures);
    return edits;
  };
}

function search(side: Side, bases: string, flankErrors: number, flankIndels: boolean): FindFlank {
  const matcher = new FlankMatcher({ [side]: bases, flankErrors, flankIndels, between: '0-' });
  const inner = side === 'leftFlank' ? 0 : 1;
  return (bytes, start, end, captures) => {
    const edits = matcher.match(bytes, start, end);
    if (edits >= 0) captures[inner] = matcher.captures[inner];
    return edits;
  };
}

function atEdge(side: Side, bases: string): FindFlank {
  const find = search(side, bases, 0, false);
  return (bytes, start, end, captures) => {
    const from = side === 'leftFlank' ? start : end - bases.length;
    return end - start < bases.length ? -1 : find(bytes, from, from + bases.length, captures);
  };
}

/** A mismatch at the flank's inner end could also be read as an indel, which would move the insert's border. */
function anywhere(side: Side, bases: string, errors: number): FindFlank {
  const nearlyExact = search(side, bases, Math.min(1, errors), false);
  return errors === 0 ? nearlyExact : firstOf([nearlyExact, search(side, bases, errors, true)]);
}
