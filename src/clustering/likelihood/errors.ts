import { countBits, lowestBit } from '../../sequences/bits.js';
import { type DistanceRules, type Measure, measureOneStrand } from '../../sequences/distance.js';
import { baseAt, lengthOf, MAX_LENGTH, type Packed, startOf, widthOf } from '../../sequences/packed.js';
import { reverseComplements } from '../../sequences/strands.js';

/** Entries for each position in a table of substitutions: `16 * position + 4 * from + to`. */
export const CHANGES = 16;
/** Longer homopolymers are taken together. */
export const MAX_RUN = 8;
export const INDEL_KINDS = 2 * MAX_RUN;

/** An index into a table of lone indels. `run` is the length of the homopolymer with the base in it. */
export function indelKind(isInsertion: boolean, run: number): number {
  return (isInsertion ? MAX_RUN : 0) + Math.min(run, MAX_RUN) - 1;
}

/** One strand of the misreadings, with its edit distances under Levenshtein. */
interface Strand {
  packed: Packed;
  edits: { literal: Measure; wildcard: Measure } | null;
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
  /** 1 for an indel in a window of fixed length, where a base enters or leaves at the end: two edits, but one error. */
  shifts = 0;
  /** Where the only error is an insertion or a deletion, its kind; otherwise -1. */
  loneIndel = -1;

  private readonly set: Packed;
  private readonly strands: Strand[];

  constructor(set: Packed, rules: DistanceRules) {
    this.set = set;
    this.strands = (rules.bothStrands ? [set, reverseComplements(set)] : [set]).map((packed) => {
      const measure = (wildcard: boolean): Measure => measureOneStrand(set, packed, { ...rules, wildcard });
      return {
        packed,
        edits: rules.metric === 'hamming' ? null : { literal: measure(false), wildcard: measure(true) },
      };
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
    this.loneIndel = -1;
    if (growth === 0) this.listSubstitutions(packed, source, misreading);
    this.total = this.located + this.unlocated;
    if (!edits || (growth === 0 && this.total <= 2)) return this.total;

    let distance = edits.literal(source, misreading);
    if (packed.unknown) distance = Math.min(distance, edits.wildcard(source, misreading) + this.unknownsOf(source));
    if (growth === 0 && distance >= this.total) return this.total;
    this.insertions = Math.max(0, growth);
    this.deletions = Math.max(0, -growth);
    this.shifts = Number(growth === 0);
    this.located = 0;
    this.unlocated = Math.max(0, distance - Math.abs(growth) - 2 * this.shifts);
    this.total = this.unlocated + Math.abs(growth) + this.shifts;
    if (growth !== 0 && distance === 1) this.loneIndel = indelKind(growth > 0, this.runAt(packed, source, misreading));
    return this.total;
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

  private unknownsOf(id: number): number {
    const { set } = this;
    let unknowns = 0;
    for (let word = 0; set.unknown && word < widthOf(lengthOf(set, id)); word++) {
      unknowns += countBits(set.unknown[startOf(set, id) + word]);
    }
    return unknowns;
  }

  /** A lone indel's homopolymer is where the common prefix and the common suffix overlap. */
  private runAt(packed: Packed, source: number, misreading: number): number {
    const { set } = this;
    const [sourceStart, start] = [startOf(set, source), startOf(packed, misreading)];
    const [sourceLength, length] = [lengthOf(set, source), lengthOf(packed, misreading)];
    const shorter = Math.min(sourceLength, length);
    let prefix = 0;
    while (prefix < shorter && baseAt(set, sourceStart, prefix) === baseAt(packed, start, prefix)) prefix++;
    let suffix = 0;
    while (
      suffix < shorter &&
      baseAt(set, sourceStart, sourceLength - 1 - suffix) === baseAt(packed, start, length - 1 - suffix)
    )
      suffix++;
    return Math.max(1, prefix + suffix - shorter + 1);
  }
}
