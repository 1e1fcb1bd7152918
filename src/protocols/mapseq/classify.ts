import { type SequenceSet, widthOf } from '../../sequences/packed.js';
import { bitsAt, codeAt, codeOf, countUnknown, hasLongRun, planesOf, spellCode } from './bit-fields.js';
import { LONE, REAL, ReadTableBuilder, SPIKE } from './read-table.js';
import type { Sample } from './samples.js';
import { fieldLength, type Settings } from './settings.js';

/** Why a sequence is left out, in the order of the tests. */
export const REASONS = [
  'belowAggregateMinReads',
  'tooManyUnknown',
  'longHomopolymer',
  'unknownSsi',
  'otherTube',
  'otherLibtag',
  'anomaly',
  'lone',
  'belowCollapseMinReads',
] as const;
const [FEW_READS, UNKNOWN_BASES, LONG_RUN, UNKNOWN_SSI, OTHER_TUBE, OTHER_TAG, ANOMALY, IS_LONE, FEW_TO_COLLAPSE] =
  REASONS.keys();
const NO_TYPE = -1;
const KEPT = -1;
/** The shoulder plots count sequences by their reads up to here in an array, and past it in a map. */
const COMMON_READS = 256;
const MAX_STRAY_INDEXES = 2 ** 20;

/** Filters sequences, gives each its sample and type, and sorts them into the read table and the anomalies. */
export class Classifier {
  readonly table: ReadTableBuilder;
  /** L1 barcodes outside of L1 sites, and other barcodes inside them. */
  readonly anomalies: ReadTableBuilder;
  /** Sequences and their reads, by place in `REASONS`. */
  readonly droppedRows = new Float64Array(REASONS.length);
  readonly droppedReads = new Float64Array(REASONS.length);
  readonly #settings: Settings;
  readonly #samples: { isLoneSite: boolean; hasBrain: boolean; common: Float64Array; rare: Map<number, number> }[];
  readonly #sampleOfIndex: Map<number, number>;
  readonly #typeOfTag = new Map<number, number>();
  readonly #strayIndexes = new Map<number, number>();
  readonly #spike: [number, number];

  constructor(capacity: number, samples: Sample[], settings: Settings) {
    this.table = new ReadTableBuilder(capacity, settings);
    this.anomalies = new ReadTableBuilder(capacity, settings);
    this.#settings = settings;
    this.#samples = samples.map(({ site, brain }) => ({
      isLoneSite: settings.useLone && site.startsWith('target-lone'),
      hasBrain: brain !== '',
      common: new Float64Array(COMMON_READS),
      rare: new Map(),
    }));
    this.#sampleOfIndex = new Map(samples.map(({ ssi }, sample) => [codeOf(ssi), sample]));
    this.#spike = planesOf(settings.spikeseq);
  }

  /** `allowed` says of each sample whether this set's files may hold it. */
  add(set: SequenceSet, allowed: boolean[]): void {
    const width = widthOf(set.maxLength);
    for (let id = 0; id < set.size; id++) {
      const reason = this.#place(set, id * width, set.counts[id], allowed);
      if (reason === KEPT) continue;
      this.droppedRows[reason]++;
      this.droppedReads[reason] += set.counts[id];
    }
  }

  /** For each sample, how many sequences have each number of reads, before any threshold on that. */
  shoulders(): { counts: number[]; weights: number[] }[] {
    return this.#samples.map(({ common, rare }) => {
      const entries = [...common.entries(), ...rare].filter(([, rows]) => rows > 0);
      return { counts: entries.map(([reads]) => reads), weights: entries.map(([, rows]) => rows) };
    });
  }

  /** The commonest indexes that are not on the sheet, with their reads. */
  strayIndexes(most: number): [string, number][] {
    const commonest = [...this.#strayIndexes].sort((a, b) => b[1] - a[1] || a[0] - b[0]).slice(0, most);
    return commonest.map(([code, reads]) => [spellCode(code, fieldLength(this.#settings, 'ssi')), reads]);
  }

  #place(set: SequenceSet, start: number, reads: number, allowed: boolean[]): number {
    const settings = this.#settings;
    const { planes, unknown, maxLength } = set;
    if (reads < settings.aggregateMinReads) return FEW_READS;
    if (unknown && countUnknown(unknown, start, widthOf(maxLength)) > settings.maxNBases) return UNKNOWN_BASES;
    if (hasLongRun(planes, unknown, start, maxLength, settings.maxRepeats)) return LONG_RUN;

    const { ssiStart, ssiEnd } = settings;
    if (unknown && bitsAt(unknown, start, 1, ssiStart, ssiEnd - ssiStart) !== 0) return UNKNOWN_SSI;
    const index = codeAt(planes, 2 * start, ssiStart, ssiEnd - ssiStart);
    const sample = this.#sampleOfIndex.get(index);
    if (sample === undefined) {
      const before = this.#strayIndexes.get(index) ?? 0;
      if (before > 0 || this.#strayIndexes.size < MAX_STRAY_INDEXES) this.#strayIndexes.set(index, before + reads);
      return UNKNOWN_SSI;
    }

    if (!allowed[sample]) return OTHER_TUBE;
    const { isLoneSite, hasBrain, common, rare } = this.#samples[sample];
    const type = this.#typeOf(set, start);
    if (type === NO_TYPE) return OTHER_TAG;
    if (settings.useLibtag && isLoneSite !== (type === LONE)) {
      this.anomalies.add(set, start, sample, type, reads);
      return ANOMALY;
    }
    if (isLoneSite && !settings.includeLone) return IS_LONE;
    if (reads < COMMON_READS) common[reads]++;
    else rare.set(reads, (rare.get(reads) ?? 0) + 1);
    if (hasBrain && reads < settings.collapseMinReads) return FEW_TO_COLLAPSE;
    this.table.add(set, start, sample, type, reads);
    return KEPT;
  }

  #typeOf({ planes, unknown }: SequenceSet, start: number): number {
    const { spikeseqStart: from, spikeseq, libtagStart, libtagEnd, useLibtag, filterByLibtag } = this.#settings;
    const isSpike =
      bitsAt(planes, 2 * start, 2, from, spikeseq.length) === this.#spike[0] &&
      bitsAt(planes, 2 * start + 1, 2, from, spikeseq.length) === this.#spike[1] &&
      !(unknown && bitsAt(unknown, start, 1, from, spikeseq.length) !== 0);
    if (isSpike) return SPIKE;
    if (!useLibtag) return REAL;
    const other = filterByLibtag ? NO_TYPE : REAL;
    const length = libtagEnd - libtagStart;
    if (unknown && bitsAt(unknown, start, 1, libtagStart, length) !== 0) return other;
    const tag = codeAt(planes, 2 * start, libtagStart, length);
    return this.#typeOfTag.get(tag) ?? this.#learnTag(tag, length, other);
  }

  #learnTag(tag: number, length: number, other: number): number {
    const matches = (pattern: string): boolean => new RegExp(pattern, 'y').test(spellCode(tag, length));
    const { realRegex, loneRegex, useLone } = this.#settings;
    const type = matches(realRegex) ? REAL : useLone && matches(loneRegex) ? LONE : other;
    this.#typeOfTag.set(tag, type);
    return type;
  }
}
