import type { Cell } from '../../tables.js';

/** What a bank says of an edited allele of a sample. docs/carlin-bank.md derives them. */
export interface Chances {
  bankCount: number;
  /** The chance that one edited cell gets this allele. */
  rate: number;
  /** The chance that another founder got it too. */
  independent: number;
  /** The chance of at least the observed count without any clonal growth. */
  frequency: number;
}

export const CHANCE_COLUMNS = ['bank_count', 'rate', 'p_independent', 'p_frequency'];
const MAX_DISCOUNT = 0.99;
/** A term this far below a sum, as a natural logarithm, no longer changes it. */
const NEGLIGIBLE = 30;

export function chanceCells(chances: Chances | undefined): Cell[] {
  if (!chances) return CHANCE_COLUMNS.map(() => null);
  const { bankCount, rate, independent, frequency } = chances;
  return [bankCount, ...[rate, independent, frequency].map((value) => Number(value.toPrecision(4)))];
}

/**
 * Edited cells draw their alleles independently, from rates with a long tail. An allele that the bank has c times in N
 * has a rate with the gamma density of shape c - d and rate N, and being seen in a new sample adds 1 to that shape.
 */
export class BankModel {
  /** The bank's edited tags, and the alleles that it has once and twice. */
  readonly size: number = 0;
  readonly once: number = 0;
  readonly twice: number = 0;
  /** The d for which an allele that the bank lacks gets Turing's estimate, 2 * twice / (once * N). */
  readonly discount: number;
  readonly #counts: Map<string, number>;
  readonly #tails = new Map<string, number>();

  constructor(counts: Map<string, number>) {
    this.#counts = counts;
    for (const count of counts.values()) {
      this.size += count;
      if (count === 1) this.once++;
      if (count === 2) this.twice++;
    }
    this.discount = Math.min(MAX_DISCOUNT, Math.max(0, 1 - (2 * (this.twice + 1)) / (this.once + 1)));
  }

  /** For an allele that `count` of a sample's `edited` tags have. */
  chances(allele: string, count: number, edited: number, founders = edited): Chances {
    const bankCount = this.#counts.get(allele) ?? 0;
    const shape = bankCount + 1 - this.discount;
    const key = `${bankCount} ${count} ${edited}`;
    const frequency = this.#tails.get(key) ?? upperTail(shape - 1, edited / (edited + this.size), count);
    this.#tails.set(key, frequency);
    const independent = -Math.expm1(-shape * Math.log1p((founders - 1) / this.size));
    return { bankCount, rate: shape / (this.size + 1), independent, frequency };
  }
}

/** P(K >= count | K >= 1) of a negative binomial, whose shape may then be as low as -1. */
function upperTail(shape: number, odds: number, count: number): number {
  if (count <= 1) return 1;
  const add = (a: number, b: number): number => Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));
  let [below, tail] = [0, -Infinity];
  for (let k = 2, term = 0; ; k++) {
    const ratio = (odds * (k - 1 + shape)) / k;
    term += Math.log(ratio);
    if (k < count) below = add(below, term);
    else tail = add(tail, term);
    if (ratio < 1 && term < tail - NEGLIGIBLE) return Math.exp(tail - add(below, tail));
  }
}
