import { HamtileError } from '../../errors.js';
import type { Barcode } from './barcode-file.js';
import { type MappedCluster, ORIGINS } from './step-tables.js';

/** How a barcode's clusters were mapped to it. */
export const MAPPINGS = ['mapped_exact', 'mapped_mismatch', 'mapped_alignment'] as const;
export const TALLY_COLUMNS = ['count', 'clusters', ...MAPPINGS, ...ORIGINS] as const;

export type BarcodeFigures = Record<(typeof TALLY_COLUMNS)[number], number>;

/** Adds up the clusters that count for each barcode. */
export class Tabulation {
  /** One for each row of the barcode file. */
  readonly tallies: BarcodeFigures[];
  readonly dropped = { unmatched: 0, ambiguous: 0, belowMapScore: 0 };
  readonly #bySequence: Map<string, BarcodeFigures>;
  readonly #minScore: number;

  constructor(barcodes: Barcode[], minScore: number) {
    this.tallies = barcodes.map(() => Object.fromEntries(TALLY_COLUMNS.map((column) => [column, 0])) as BarcodeFigures);
    this.#bySequence = new Map(barcodes.map(({ sequence }, row) => [sequence, this.tallies[row]]));
    this.#minScore = minScore;
  }

  add(cluster: MappedCluster): void {
    const { status, count } = cluster;
    const tally = this.#bySequence.get(cluster.barcode);
    if (status === 'unmatched' || status === 'ambiguous') this.dropped[status] += count;
    else if (!tally) {
      const cause = `${cluster.barcode.slice(0, 200)} is not in the barcode file`;
      throw new HamtileError('input', `${cluster.place}: ${cause}. Give the one that the map step had.`);
    } else if (cluster.score < this.#minScore) this.dropped.belowMapScore += count;
    else {
      tally.count += count;
      tally.clusters++;
      tally[`mapped_${status}`] += count;
      for (const origin of ORIGINS) tally[origin] += cluster[origin];
    }
  }
}
