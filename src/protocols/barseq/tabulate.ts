import { HamtileError } from '../../errors.js';
import type { ReadFates } from '../bulk/read-fates.js';
import type { Barcode } from './barcode-file.js';
import { type MappedCluster, ORIGINS } from './step-tables.js';

/** How a barcode's clusters were mapped to it. */
export const MAPPINGS = ['mapped_exact', 'mapped_mismatch', 'mapped_alignment'] as const;
export const TALLY_COLUMNS = ['total', 'clusters', ...MAPPINGS, ...ORIGINS] as const;

export type Tally = Record<(typeof TALLY_COLUMNS)[number], number>;

export interface Tabulation {
  /** One for each row of the barcode file. */
  tallies: Tally[];
  dropped: ReadFates['dropped'];
}

export function tabulate(clusters: MappedCluster[], barcodes: Barcode[], minScore: number): Tabulation {
  const tallies = barcodes.map(() => Object.fromEntries(TALLY_COLUMNS.map((column) => [column, 0])) as Tally);
  const bySequence = new Map(barcodes.map(({ sequence }, row) => [sequence, tallies[row]]));
  const dropped = { unmatched: 0, ambiguous: 0, belowMapScore: 0 };
  for (const cluster of clusters) {
    const { status, total } = cluster;
    const tally = bySequence.get(cluster.barcode);
    if (status === 'unmatched' || status === 'ambiguous') dropped[status] += total;
    else if (!tally) {
      const cause = `${cluster.barcode.slice(0, 200)} is not in the barcode file`;
      throw new HamtileError('input', `${cluster.place}: ${cause}. Give the one that the map step had.`);
    } else if (cluster.score < minScore) dropped.belowMapScore += total;
    else {
      tally.total += total;
      tally.clusters++;
      tally[`mapped_${status}`] += total;
      for (const origin of ORIGINS) tally[origin] += cluster[origin];
    }
  }
  return { tallies, dropped };
}
