import { cluster } from '../../operations/cluster.js';
import { COUNT_COLUMNS, type Counts, countsSource } from '../bulk/sequence-counts.js';
import type { Run } from '../run.js';
import { rowsOf } from '../tables.js';
import type { Settings } from './settings.js';

export interface Member {
  sequence: string;
  count: number;
  /** Names its cluster. Clusters that arrive at the same consensus are one. */
  consensus: string;
}

/** Clusters with N equal to every base. */
export async function* wildcardClusters(
  run: Run,
  counts: Counts,
  distance: number,
  method: Settings['method'],
): AsyncGenerator<Member> {
  if (counts.size === 0) return;
  const options = { distance, method, unknown: 'wildcard', consensus: true, view: 'sequences' } as const;
  yield* rowsOf<Member>(
    await run.operate(cluster, [countsSource('barcodes', counts)], { ...options, ...COUNT_COLUMNS }),
  );
}
