import type { Clusters } from '../../clustering/clusters.js';
import { NONE } from '../../sequences/packed.js';
import { recordDropped, type Summary } from '../../summary.js';
import type { Tally } from './read-tally.js';

/** The entries that have reads, in order, and their figures. */
export interface Counted {
  entries: Uint32Array;
  reads: Float64Array;
  molecules: Uint32Array;
}

/** Adds up each entry's molecules, and notes in the summary the reads that are in none. */
export function countEntries({ set, rowCounts }: Tally, molecules: Clusters, summary: Summary): Counted {
  const counted: Counted = {
    entries: new Uint32Array(molecules.size),
    reads: new Float64Array(molecules.size),
    molecules: new Uint32Array(molecules.size),
  };
  let size = 0;
  // Molecules come in the order of their entries, which is that of the groups and then the features.
  for (let molecule = 0; molecule < molecules.size; molecule++) {
    const entry = set.groups?.[molecules.representatives[molecule]] ?? 0;
    if (size === 0 || counted.entries[size - 1] !== entry) counted.entries[size++] = entry;
    counted.reads[size - 1] += molecules.totals[molecule];
    counted.molecules[size - 1]++;
  }
  for (let id = 0; rowCounts && id < set.size; id++) {
    if (molecules.clusterOf[id] === NONE) recordDropped(summary, 'belowMinCount', rowCounts[id], set.counts[id]);
  }
  return { ...counted, entries: counted.entries.subarray(0, size) };
}
