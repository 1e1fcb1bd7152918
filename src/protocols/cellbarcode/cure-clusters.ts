import { textAt } from '../../formats/columns/text-column.js';
import { NONE } from '../../sequences/packed.js';
import { editCost } from '../bulk/edit-cost.js';
import type { Tally } from '../bulk/tally.js';
import { forEachNeighbour } from '../bulk/tally-tables.js';
import type { Run } from '../run.js';
import type { Settings } from './settings.js';

/** By barcode: the id of a neighbour or `NONE`, and its distance. */
export interface Neighbours {
  ids: Uint32Array;
  distances: Uint32Array;
}

/**
 * The barcodes to remove, each with the neighbour that removes it. Only the nearest better-ranked barcode is tried,
 * whether or not that one stays, so no barcode's fate depends on another's.
 */
export async function cureClusters(run: Run, tally: Tally, settings: Settings): Promise<Neighbours> {
  const { clusterDistance, metric, clusterRatio, countThreshold = Infinity } = settings;
  const costs = { insert: settings.insertCost, remove: settings.deleteCost, replace: settings.replaceCost };
  const isWeighted = metric === 'levenshtein' && Object.values(costs).some((cost) => cost !== 1);
  const edits = isWeighted ? Math.floor(clusterDistance / Math.min(...Object.values(costs))) : clusterDistance;
  const { sequences, counts } = tally;
  const [ids, distances] = [0, 1].map(() => new Uint32Array(counts.length).fill(NONE));
  if (edits === 0) return { ids, distances };
  // Pairs come in the rank order of `a`, so the first of equally near ones is the best ranked.
  await forEachNeighbour(run, { distance: edits, metric }, [tally], (a, b, plain) => {
    const distance = isWeighted ? editCost(textAt(sequences, a), textAt(sequences, b), costs) : plain;
    if (distance > clusterDistance || distance >= distances[b]) return;
    ids[b] = a;
    distances[b] = distance;
  });
  for (let id = 0; id < counts.length; id++) {
    if (ids[id] !== NONE && (counts[id] >= countThreshold || counts[ids[id]] / counts[id] < clusterRatio))
      ids[id] = NONE;
  }
  return { ids, distances };
}
