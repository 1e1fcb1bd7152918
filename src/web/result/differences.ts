import { alignTo } from '../../clustering/alignment.js';
import type { DistanceRules } from '../../sequences/distance.js';

/** Letters by base code, and then the gap. */
const LETTERS = 'ACGTN-';
const COMPLEMENTS = 'TGCAN';

/** A member laid against its representative. */
export interface Differences {
  /** The letter opposite each base of the representative, or `-`. */
  opposite: string;
  /** The positions, from 0, where that letter counts as an edit. */
  changed: Set<number>;
  /** Bases inserted before a position, or before the representative's length for those at its end. */
  insertions: Map<number, string>;
  /** Whether it is the member's reverse complement that is laid out. */
  isReversed: boolean;
}

/** Lays out the edits that make up `distance`, on the strand that has the fewest. */
export function differences(
  representative: string,
  member: string,
  distance: number,
  rules: DistanceRules,
): Differences {
  const layOut = (sequence: string, isReversed: boolean): Differences => {
    const { opposite, insertions } =
      rules.metric === 'hamming'
        ? { opposite: sequence, insertions: new Map() }
        : align(representative, sequence, distance, rules.wildcard);
    const changed = new Set<number>();
    for (const [position, base] of [...representative].entries()) {
      const other = opposite[position];
      const isWild = rules.wildcard && other !== '-' && (base === 'N' || other === 'N');
      if (other !== base && !isWild) changed.add(position);
    }
    return { opposite, changed, insertions, isReversed };
  };
  const forward = layOut(member, false);
  if (!rules.bothStrands) return forward;
  const reverse = layOut([...encode(member).reverse()].map((code) => COMPLEMENTS[code]).join(''), true);
  return editsIn(reverse) < editsIn(forward) ? reverse : forward;
}

/** Such as "5 A→T, 9 C deleted, GG inserted after 12", with positions of the representative, from 1. */
export function describeDifferences(representative: string, found: Differences): string {
  const { opposite, changed, insertions, isReversed } = found;
  const edits = isReversed ? ['reverse complement'] : [];
  for (let position = 0; position <= representative.length; position++) {
    const inserted = insertions.get(position);
    if (inserted) edits.push(`${inserted} inserted ${position === 0 ? 'at the start' : `after ${position}`}`);
    if (!changed.has(position)) continue;
    const change = opposite[position] === '-' ? ' deleted' : `→${opposite[position]}`;
    edits.push(`${position + 1} ${representative[position]}${change}`);
  }
  return edits.join(', ');
}

function align(
  target: string,
  member: string,
  distance: number,
  wildcard: boolean,
): Pick<Differences, 'opposite' | 'insertions'> {
  const { bases, insertions } = alignTo(encode(target), encode(member), distance, wildcard);
  const spell = (codes: Iterable<number>): string => Array.from(codes, (code) => LETTERS[code]).join('');
  return { opposite: spell(bases), insertions: new Map([...insertions].map(([at, codes]) => [at, spell(codes)])) };
}

function encode(sequence: string): Uint8Array {
  return Uint8Array.from(sequence, (letter) => LETTERS.indexOf(letter));
}

function editsIn({ changed, insertions }: Differences): number {
  return changed.size + [...insertions.values()].join('').length;
}
