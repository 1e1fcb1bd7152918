import { countBits, lowestBit } from './bits.js';
import { editDistance } from './edit-distance.js';
import { lengthOf, MAX_LENGTH, type Packed, startOf, widthOf } from './packed.js';
import { reverseComplements } from './strands.js';

export type Metric = 'hamming' | 'levenshtein';

/** What "distance" means in one run. */
export interface DistanceRules {
  metric: Metric;
  /** N equals every base; otherwise it equals only N. */
  wildcard: boolean;
  /** The distance is the smaller of those to a sequence and to its reverse complement. */
  bothStrands: boolean;
}

/** The Hamming distance between different lengths. */
export const INCOMPARABLE = 0xffff;

export type Measure = (leftId: number, rightId: number) => number;

/** Measures single pairs on the host. A Levenshtein distance above `limit` may come out too large. */
export function measureBetween(left: Packed, right: Packed, rules: DistanceRules, limit = MAX_LENGTH): Measure {
  const forward = measureOneStrand(left, right, rules, limit);
  if (!rules.bothStrands) return forward;
  const reverse = measureOneStrand(left, reverseComplements(right), rules, limit);
  return (a, b) => Math.min(forward(a, b), reverse(a, b));
}

export function measureOneStrand(
  left: Packed,
  right: Packed,
  { metric, wildcard }: Omit<DistanceRules, 'bothStrands'>,
  limit = MAX_LENGTH,
): Measure {
  return (a, b) => {
    const leftLength = lengthOf(left, a);
    const rightLength = lengthOf(right, b);
    const leftStart = startOf(left, a);
    const rightStart = startOf(right, b);
    const substitutions =
      leftLength === rightLength
        ? hammingDistance(left, leftStart, right, rightStart, widthOf(leftLength), wildcard)
        : INCOMPARABLE;
    // Between equal lengths an insertion needs a deletion, so nothing beats two substitutions or fewer.
    if (metric === 'hamming' || substitutions <= 2) return substitutions;
    if (isOneIndel(left, leftStart, leftLength, right, rightStart, rightLength)) return 1;
    const band = Math.min(substitutions, limit);
    return editDistance(left, leftStart, leftLength, right, rightStart, rightLength, wildcard, band);
  };
}

function hammingDistance(
  left: Pick<Packed, 'planes' | 'unknown'>,
  leftStart: number,
  right: Pick<Packed, 'planes' | 'unknown'>,
  rightStart: number,
  width: number,
  wildcard: boolean,
): number {
  let distance = 0;
  for (let a = leftStart, b = rightStart; a < leftStart + width; a++, b++) {
    const differing = (left.planes[2 * a] ^ right.planes[2 * b]) | (left.planes[2 * a + 1] ^ right.planes[2 * b + 1]);
    const leftMissing = left.unknown ? left.unknown[a] : 0;
    const rightMissing = right.unknown ? right.unknown[b] : 0;
    distance += countBits(
      wildcard ? differing & ~(leftMissing | rightMissing) : differing | (leftMissing ^ rightMissing),
    );
  }
  return distance;
}

/** A shortcut for the commonest case, in sequences of one word: after their first difference, they agree one base apart. */
function isOneIndel(
  left: Packed,
  a: number,
  leftLength: number,
  right: Packed,
  b: number,
  rightLength: number,
): boolean {
  if (Math.abs(leftLength - rightLength) !== 1 || leftLength + rightLength > 64) return false;
  if (left.unknown?.[a] || right.unknown?.[b]) return false;
  const leftShift = leftLength > rightLength ? 1 : 0;
  let inPlace = 0;
  let shifted = 0;
  for (let plane = 0; plane < 2; plane++) {
    const leftBits = left.planes[2 * a + plane];
    const rightBits = right.planes[2 * b + plane];
    inPlace |= leftBits ^ rightBits;
    shifted |= (leftBits >>> leftShift) ^ (rightBits >>> (1 - leftShift));
  }
  return inPlace === 0 || shifted >>> lowestBit(inPlace) === 0;
}
