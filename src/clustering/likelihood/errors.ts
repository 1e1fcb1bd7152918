import { countBits, lowestBit } from '../../sequences/bits.js';
import { type DistanceRules, type Measure, measureOneStrand } from '../../sequences/distance.js';
import { lengthOf, MAX_LENGTH, type Packed, startOf, widthOf } from '../../sequences/packed.js';
import { reverseComplements } from '../../sequences/strands.js';
import { findLoneIndel, NO_INDEL } from './indels.js';

/** Entries for each position in a table of substitutions: `16 * position + 4 * from + to`. */
export const CHANGES = 16;

/** The distance from a source in `set` to a misreading of it: an N is free in the misreading, but not in the source. */
export function fromSource(set: Packed, measure: (wildcard: boolean) => Measure): Measure {
  const literal = measure(false);
  const { unknown } = set;
  if (!unknown) return literal;
  const wildcard = measure(true);
  return (source, misreading) => {
    const start = startOf(set, source);
    let distance = wildcard(source, misreading);
    for (let word = 0; word < widthOf(lengthOf(set, source)); word++) distance += countBits(unknown[start + word]);
    return Math.min(distance, literal(source, misreading));
  };
}

/** One strand of the misreadings, with its edit distances under Levenshtein. */
interface Strand {
  packed: Packed;
  edits: Measure | null;
}

/**
 * The errors that turn a source into a misreading of it, as of the last `compare`. An N in the misreading is no error,
 * since a base that was not called says nothing of where a read came from.
 */
export class Errors {
  total = 0;
  /** The first `located` entries are substitutions, as indices into a table of them. */
  readonly sites = new Uint16Array(MAX_LENGTH);
  located = 0;
  /** Substitutions beside an indel, or of an N in the source. */
  unlocated = 0;
  insertions = 0;
  deletions = 0;
  shifts = 0;
  /** Where the only error is an indel or a shift, its kind. It is not counted in the fields above, but for `total`. */
  loneIndel = NO_INDEL;

  private readonly set: Packed;
  private readonly strands: Strand[];

  constructor(set: Packed, rules: DistanceRules) {
    this.set = set;
    this.strands = (rules.bothStrands ? [set, reverseComplements(set)] : [set]).map((packed) => {
      const measure = (wildcard: boolean): Measure => measureOneStrand(set, packed, { ...rules, wildcard });
      return { packed, edits: rules.metric === 'hamming' ? null : fromSource(set, measure) };
    });
  }

  /** Takes the strand with fewer errors. */
  compare(source: number, misreading: number): this {
    const { strands } = this;
    const forward = this.compareOn(strands[0], source, misreading);
    if (strands.length > 1 && this.compareOn(strands[1], source, misreading) >= forward) {
      this.compareOn(strands[0], source, misreading);
    }
    return this;
  }

  private compareOn({ packed, edits }: Strand, source: number, misreading: number): number {
    const growth = lengthOf(packed, misreading) - lengthOf(this.set, source);
    this.located = this.unlocated = this.insertions = this.deletions = this.shifts = 0;
    this.loneIndel = NO_INDEL;
    if (growth === 0) this.listSubstitutions(packed, source, misreading);
    this.total = this.located + this.unlocated;
    if (!edits || (growth === 0 && this.total <= 1)) return this.total;

    const distance = edits(source, misreading);
    if (distance <= 2) this.loneIndel = findLoneIndel(this.set, source, packed, misreading);
    if (this.loneIndel === NO_INDEL && growth === 0 && distance >= this.total) return this.total;
    this.located = this.unlocated = 0;
    if (this.loneIndel === NO_INDEL) this.apportion(distance, growth);
    else this.total = 1;
    return this.total;
  }

  /** Takes as few of the edits for indels as the lengths allow. */
  private apportion(distance: number, growth: number): void {
    if (growth > 0) this.insertions = growth;
    else if (growth < 0) this.deletions = -growth;
    else if (distance > 2) this.shifts = 1;
    else this.insertions = this.deletions = 1;
    this.unlocated = Math.max(0, distance - (Math.abs(growth) || 2));
    this.total = this.unlocated + this.insertions + this.deletions + this.shifts;
  }

  private listSubstitutions(packed: Packed, source: number, misreading: number): void {
    const { set } = this;
    const sourceStart = startOf(set, source);
    const start = startOf(packed, misreading);
    for (let word = 0, width = widthOf(lengthOf(set, source)); word < width; word++) {
      const fromLow = set.planes[2 * (sourceStart + word)];
      const fromHigh = set.planes[2 * (sourceStart + word) + 1];
      const toLow = packed.planes[2 * (start + word)];
      const toHigh = packed.planes[2 * (start + word) + 1];
      const called = packed.unknown ? ~packed.unknown[start + word] : -1;
      const missing = set.unknown ? set.unknown[sourceStart + word] : 0;
      if (missing !== 0) this.unlocated += countBits(missing & called);
      for (let bits = ((fromLow ^ toLow) | (fromHigh ^ toHigh)) & called & ~missing; bits !== 0; bits &= bits - 1) {
        const bit = lowestBit(bits);
        const from = ((fromLow >>> bit) & 1) | (((fromHigh >>> bit) & 1) << 1);
        const to = ((toLow >>> bit) & 1) | (((toHigh >>> bit) & 1) << 1);
        this.sites[this.located++] = CHANGES * (32 * word + bit) + 4 * from + to;
      }
    }
  }
}
