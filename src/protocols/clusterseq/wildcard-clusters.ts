import { concatenateText } from '../../formats/columns/cast.js';
import { takeText } from '../../formats/columns/text-column.js';
import { cluster } from '../../operations/cluster.js';
import { invert } from '../../sequences/arrays.js';
import type { TextColumn } from '../../sequences/rows.js';
import { joinArrays, Numbering, type Tally } from '../bulk/tally.js';
import { COUNT_COLUMNS, tallySource, textIn } from '../bulk/tally-tables.js';
import type { Run } from '../run.js';
import type { Settings } from './settings.js';

/**
 * Clusters with N equal to every base, and gives the consensus of each sequence's cluster. That is the cluster's name,
 * so clusters that arrive at the same consensus are one.
 */
export async function wildcardClusters(
  run: Run,
  tally: Tally,
  distance: number,
  method: Settings['method'],
): Promise<TextColumn> {
  if (tally.counts.length === 0) return tally.sequences;
  const options = { distance, method, unknown: 'wildcard', consensus: true, view: 'sequences' } as const;
  const { batches } = await run.operate(cluster, [tallySource('barcodes', tally)], { ...options, ...COUNT_COLUMNS });
  const numbering = new Numbering(tally.sequences);
  const ids: Uint32Array[] = [];
  const names: TextColumn[] = [];
  for await (const batch of batches) {
    ids.push(numbering.number(textIn(batch, 'sequence')));
    names.push(textIn(batch, 'consensus'));
  }
  return takeText(concatenateText(names), invert(joinArrays(Uint32Array, ids)));
}
