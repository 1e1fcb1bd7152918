import { baseAt, lengthOf, NONE, type SequenceSet, startOf, UNKNOWN_BASE } from '../../sequences/packed.js';
import { logSum } from './chances.js';
import { CHANGES } from './errors.js';
import { FAMILIES, INDEL_KINDS, indelKind, NO_INDEL } from './indels.js';
import type { Judge, Verdict } from './judge.js';
import { OCTAVES, octaveOf } from './library.js';
import type { Model } from './model.js';

/** A barcode weighs as this many reads at most, so that one giant's jackpots do not set the rates. */
const MAX_READS = 2000;
/** Reads with more errors than this are tallied as if they had this many. */
export const MAX_BURST = 64;

/** Reads beyond this are put down to a jackpot, and count towards the rate of those and not of errors. */
export function mostOrdinaryReads(expected: number): number {
  return 4 * expected + 2;
}

/** What one pass over a sample shows. A doubtful sequence counts towards each explanation by that one's chance. */
export class Evidence {
  sequences = 0;
  readonly barcodes: number[] = [];
  readonly octaves = new Float64Array(OCTAVES);
  /** The correct reads of barcodes, and their bases at `4 * position + base`. */
  reads = 0;
  readonly bases: Float64Array;
  /** For each kind of deletion and insertion, those reads times the sequences that it can make of them. */
  readonly indelRoom = new Float64Array(INDEL_KINDS / 2);
  /** Reads with one error, by its kind. */
  readonly sites: Float64Array;
  readonly loneIndels = new Float64Array(INDEL_KINDS);
  /** Reads by their number of errors. */
  readonly bursts = new Float64Array(MAX_BURST + 1);
  /** Sequences one error away from a barcode that are jackpots, and that are relatives. */
  jackpots = 0;
  relatives = 0;
  /** Those that are ordinary misreadings. */
  readonly misreadings: { count: number; logExpected: number; weight: number }[] = [];

  private readonly set: SequenceSet;

  constructor(set: SequenceSet) {
    this.set = set;
    this.bases = new Float64Array(4 * set.maxLength);
    this.sites = new Float64Array(CHANGES * set.maxLength);
  }

  /** `sample` is in rank order. */
  gather(sample: Uint32Array, judge: Judge, model: Model): this {
    const sampledBarcodes = new Set<number>();
    for (const id of sample) {
      const verdict = judge.place(id, model);
      const count = this.set.counts[id];
      if (count === 0) continue;
      this.sequences++;
      if (verdict.source === NONE) this.octaves[octaveOf(count)]++;
      else this.addVerdict(id, verdict, judge, sampledBarcodes.has(judge.labels[verdict.source]));
      if (judge.labels[id] !== id) continue;
      sampledBarcodes.add(id);
      this.addBarcode(id, Math.min(count, MAX_READS));
    }
    return this;
  }

  private addBarcode(id: number, reads: number): void {
    const { set } = this;
    this.barcodes.push(id);
    this.reads += reads;
    const start = startOf(set, id);
    const length = lengthOf(set, id);
    let runs = 0;
    for (let position = 0, run = 1; position < length; position++, run++) {
      const base = baseAt(set, start, position);
      if (base !== UNKNOWN_BASE) this.bases[4 * position + base] += reads;
      if (position + 1 < length && baseAt(set, start, position + 1) === base) continue;
      this.indelRoom[indelKind(FAMILIES.deletion, run)] += reads;
      this.indelRoom[indelKind(FAMILIES.insertion, run + 1)] += reads;
      runs++;
      run = 0;
    }
    // One insertion can make 3 * length + 4 different sequences.
    this.indelRoom[indelKind(FAMILIES.insertion, 1)] += reads * (3 * length + 4 - runs);
  }

  private addVerdict(id: number, verdict: Verdict, judge: Judge, isBarcodeSampled: boolean): void {
    const { source, logExpected, logMisread, logJackpot, logUnrelated, logRelative } = verdict;
    const count = this.set.counts[id];
    const logError = logSum(logMisread, logJackpot);
    const logTotal = logSum(logError, logSum(logUnrelated, logRelative));
    const errorChance = Math.exp(logError - logTotal);
    this.octaves[octaveOf(count)] += 1 - errorChance;
    if (!isBarcodeSampled) return;

    const barcode = judge.labels[source];
    const errors = judge.errors.compare(barcode, id);
    const weight = Math.min(1, MAX_READS / this.set.counts[barcode]);
    const ordinary = mostOrdinaryReads(Math.exp(logExpected));
    const reads = weight * errorChance * Math.min(count, ordinary);
    this.bursts[Math.min(errors.total, MAX_BURST)] += reads;
    if (errors.total !== 1 || source !== barcode) return;
    if (errors.located === 1) this.sites[errors.sites[0]] += reads;
    if (errors.loneIndel !== NO_INDEL) this.loneIndels[errors.loneIndel] += reads;
    if (count > ordinary) this.jackpots += Math.exp(logJackpot - logTotal);
    this.relatives += Math.exp(logRelative - logTotal);
    this.misreadings.push({ count, logExpected, weight: Math.exp(logMisread - logTotal) });
  }
}
