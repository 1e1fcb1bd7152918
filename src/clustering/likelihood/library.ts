import {
  baseAt,
  lengthOf,
  MAX_LENGTH,
  type Packed,
  type SequenceSet,
  startOf,
  UNKNOWN_BASE,
} from '../../sequences/packed.js';
import { reverseComplements } from '../../sequences/strands.js';

/** Counts are binned by their power of two. */
export const OCTAVES = 54;
const EVEN_BASES = new Float64Array(4 * MAX_LENGTH).fill(Math.log(0.25));

export function octaveOf(count: number): number {
  return count < 2 ** 32 ? 31 - Math.clz32(count) : 63 - Math.clz32(count / 2 ** 32);
}

/** What the real barcodes of the input are like. */
export interface Library {
  /** The share of distinct sequences that are real barcodes. */
  logShare: number;
  /** By octave: that a barcode has one particular count in it. */
  logCounts: Float64Array;
  /** By length: that a barcode has it. */
  logLengths: Float64Array;
  /** By length, where barcodes have it: that a barcode has each base at each position, at `4 * position + base`. */
  logBases: (Float64Array | undefined)[];
}

/** Describes libraries of one set of sequences, and says how likely each sequence is under them. */
export class Libraries {
  private readonly set: SequenceSet;
  private readonly reversed: Packed | null;
  private readonly logGroupSizes: Float64Array;

  constructor(set: SequenceSet, bothStrands: boolean) {
    this.set = set;
    this.reversed = bothStrands ? reverseComplements(set) : null;
    const sizes = set.groups ? new Float64Array((set.groups.at(-1) ?? 0) + 1) : Float64Array.of(set.size);
    for (const group of set.groups ?? []) sizes[group]++;
    this.logGroupSizes = sizes.map(Math.log);
  }

  /** `octaves` has the expected number of real barcodes in each octave, among `sequences` sequences. */
  describe(barcodes: number[], octaves: Float64Array, sequences: number): Library {
    const { set } = this;
    const lengths = new Float64Array(set.maxLength + 1);
    const tallies: (Float64Array | undefined)[] = [];
    for (const id of barcodes) {
      const length = lengthOf(set, id);
      lengths[length]++;
      tallies[length] ??= new Float64Array(4 * length).fill(1);
      this.tallyBases(id, tallies[length]);
    }
    // A few imagined barcodes, mostly rare ones, keep every count possible.
    const smoothed = octaves.map((found, octave) => found + 2 / (octave + 2));
    const total = sum(smoothed);
    return {
      logShare: Math.log((sum(octaves) + 1) / (sequences + 1)),
      logCounts: smoothed.map((found, octave) => Math.log(found / total) - octave * Math.LN2),
      logLengths: lengths.map((found) => Math.log((found + 1) / (barcodes.length + 1))),
      logBases: tallies.map((tally) =>
        tally?.map((found, at) => Math.log(found / sum(tally.subarray(at & ~3, (at & ~3) + 4)))),
      ),
    };
  }

  /** The expected number of unrelated barcodes of its group that read as sequence `id`. */
  logDensity({ logShare, logLengths, logBases }: Library, id: number): number {
    const { set, reversed } = this;
    const length = lengthOf(set, id);
    const table = logBases[length] ?? EVEN_BASES;
    const forward = sumAtBases(set, id, table);
    const spelling = reversed ? Math.max(forward, sumAtBases(reversed, id, table)) : forward;
    return this.logGroupSizes[set.groups ? set.groups[id] : 0] + logShare + logLengths[length] + spelling;
  }

  /** Adds the strand that is more like the barcodes so far, so that constant bases line up. */
  private tallyBases(id: number, tally: Float64Array): void {
    const { set, reversed } = this;
    const strand = reversed && sumAtBases(reversed, id, tally) > sumAtBases(set, id, tally) ? reversed : set;
    const start = startOf(strand, id);
    for (let position = 0; 4 * position < tally.length; position++) {
      const base = baseAt(strand, start, position);
      if (base !== UNKNOWN_BASE) tally[4 * position + base]++;
    }
  }
}

/** The sum of a table's entries for the called bases of a sequence. */
function sumAtBases(packed: Packed, id: number, table: Float64Array): number {
  const { planes, unknown } = packed;
  const end = 4 * lengthOf(packed, id);
  let total = 0;
  for (let at = 0, word = startOf(packed, id); at < end; word++) {
    let low = planes[2 * word];
    let high = planes[2 * word + 1];
    let missing = unknown ? unknown[word] : 0;
    for (const stop = Math.min(end, at + 128); at < stop; at += 4, low >>= 1, high >>= 1, missing >>= 1) {
      if ((missing & 1) === 0) total += table[at + (low & 1) + 2 * (high & 1)];
    }
  }
  return total;
}

export function sum(values: Float64Array): number {
  return values.reduce((total, value) => total + value, 0);
}
