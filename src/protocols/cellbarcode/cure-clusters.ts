import { editCost } from '../bulk/edit-cost.js';
import { type Counts, neighbours } from '../bulk/sequence-counts.js';
import type { Run } from '../run.js';
import type { Settings } from './settings.js';

export interface Neighbour {
  barcode: string;
  count: number;
  distance: number;
}

/**
 * The barcodes to remove, each with the neighbour that removes it. Only the nearest better-ranked barcode is tried,
 * whether or not that one stays, so no barcode's fate depends on another's.
 */
export async function cureClusters(run: Run, counts: Counts, settings: Settings): Promise<Map<string, Neighbour>> {
  const { clusterDistance, metric, depthFold, countThreshold = Infinity } = settings;
  const costs = { insert: settings.insertCost, remove: settings.deleteCost, replace: settings.replaceCost };
  const isWeighted = metric === 'levenshtein' && Object.values(costs).some((cost) => cost !== 1);
  const edits = isWeighted ? Math.floor(clusterDistance / Math.min(...Object.values(costs))) : clusterDistance;
  const nearest = new Map<string, Neighbour>();
  if (edits === 0) return nearest;
  // Pairs come in the rank order of `a`, so the first of equally near ones is the best ranked.
  for await (const { a, b, distance: plain } of neighbours(run, { distance: edits, metric }, [...counts])) {
    const distance = isWeighted ? editCost(a, b, costs) : plain;
    if (distance > clusterDistance || distance >= (nearest.get(b)?.distance ?? Infinity)) continue;
    nearest.set(b, { barcode: a, count: counts.get(a) ?? 0, distance });
  }
  for (const [barcode, neighbour] of nearest) {
    const count = counts.get(barcode) ?? 0;
    if (count >= countThreshold || neighbour.count / count < depthFold) nearest.delete(barcode);
  }
  return nearest;
}
