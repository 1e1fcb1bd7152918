import { range } from '../../sequences/arrays.js';
import type { DistanceRules } from '../../sequences/distance.js';
import { lengthOf, NONE, type SequenceSet } from '../../sequences/packed.js';
import type { Candidates } from './candidates.js';
import { logSum } from './chances.js';
import { Errors } from './errors.js';
import { Libraries, octaveOf } from './library.js';
import { logJackpotChance, logRate, logRelativeChance, type Model } from './model.js';

/** An error may be a molecule with errors of its own, but its first read is little evidence of that. */
const FIRST_READ_DISCOUNT = 0.9;

/** The case of one sequence. The four chances are those of its count under each explanation. */
export class Verdict {
  /** The sequence that would be misread as it most often, or `NONE`; the other fields need one. */
  source = NONE;
  sourceCount = 0;
  errors = 0;
  logExpected = 0;
  logMisread = 0;
  logJackpot = 0;
  logUnrelated = 0;
  logRelative = 0;
}

/** Decides which sequences are barcodes, and whose errors the others are. */
export class Judge {
  /** For each sequence, itself if it is a barcode or not yet judged, else a better-ranked member of its cluster. */
  readonly labels: Uint32Array;
  readonly errors: Errors;
  readonly libraries: Libraries;
  private readonly set: SequenceSet;
  private readonly candidates: Candidates;
  private readonly verdict = new Verdict();

  constructor(set: SequenceSet, candidates: Candidates, rules: DistanceRules) {
    this.set = set;
    this.candidates = candidates;
    this.labels = range(set.size);
    this.errors = new Errors(set, rules);
    this.libraries = new Libraries(set, rules.bothStrands);
  }

  /** Labels a sequence with its barcode. Call it in rank order. The verdict is good until the next call. */
  place(id: number, model: Model): Verdict {
    const { labels, verdict } = this;
    const { order, places, width } = this.candidates;
    const row = id * width;
    verdict.source = NONE;
    for (let at = row + 1, lastBarcode = NONE; at < row + width; at++) {
      if (places[at] > places[row] || places[at] === places[at - 1]) continue;
      const candidate = order[places[at]];
      const barcode = labels[candidate];
      if (barcode !== lastBarcode) this.consider(barcode, this.readsOf(barcode), id, model);
      lastBarcode = barcode;
      if (barcode !== candidate) this.consider(candidate, this.readsOf(candidate) - FIRST_READ_DISCOUNT, id, model);
    }
    labels[id] = this.weigh(id, model) ? labels[verdict.source] : id;
    return verdict;
  }

  /**
   * Among equal counts, rank says nothing of which sequence came from which, so two parts of a clone may touch only at
   * a sequence that ranks after both. Once all are placed, this weighs each barcode against those of its candidates.
   */
  joinBarcodes(model: Model): void {
    const { labels, verdict } = this;
    const { order, places, width } = this.candidates;
    for (const id of order) {
      for (let at = id * width + 1; at < (id + 1) * width && labels[id] === id; at++) {
        if (places[at] === NONE || places[at] === places[at - 1]) continue;
        const other = this.barcodeOf(order[places[at]]);
        if (other === id) continue;
        const [better, worse] = places[other * width] < places[id * width] ? [other, id] : [id, other];
        verdict.source = NONE;
        this.consider(better, this.readsOf(better), worse, model);
        if (this.weigh(worse, model)) labels[worse] = better;
      }
    }
    for (let id = 0; id < labels.length; id++) labels[id] = this.barcodeOf(id);
  }

  private barcodeOf(id: number): number {
    const { labels } = this;
    let at = id;
    while (labels[at] !== at) at = labels[at] = labels[labels[at]];
    return at;
  }

  /** A sequence that is listed was seen, so a count of 0 weighs as one read. */
  private readsOf(id: number): number {
    return Math.max(1, this.set.counts[id]);
  }

  private consider(source: number, sourceCount: number, id: number, model: Model): void {
    const { verdict } = this;
    const errors = this.errors.compare(source, id);
    const logExpected = Math.log(sourceCount) + logRate(model, errors);
    if (verdict.source !== NONE && logExpected <= verdict.logExpected) return;
    verdict.source = source;
    verdict.sourceCount = sourceCount;
    verdict.errors = errors.total;
    verdict.logExpected = logExpected;
  }

  private weigh(id: number, model: Model): boolean {
    const { verdict } = this;
    const { source, sourceCount, errors, logExpected } = verdict;
    if (source === NONE) return false;
    const count = this.readsOf(id);
    if (errors === 0 || Math.log(count) <= logExpected) {
      verdict.logMisread = 0;
      verdict.logJackpot = verdict.logUnrelated = verdict.logRelative = -Infinity;
      return true;
    }
    const logCount = model.library.logCounts[octaveOf(count)];
    verdict.logMisread = model.scatter.logChance(count, logExpected);
    verdict.logJackpot = logJackpotChance(model, count, sourceCount, logExpected, errors);
    verdict.logUnrelated = logCount + this.libraries.logDensity(model.library, id);
    verdict.logRelative = logCount + logRelativeChance(model, count, lengthOf(this.set, id), errors);
    return logSum(verdict.logMisread, verdict.logJackpot) > logSum(verdict.logUnrelated, verdict.logRelative);
  }
}
