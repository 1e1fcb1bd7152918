import { arrayLike, take } from '../sequences/arrays.js';
import type { Measure } from '../sequences/distance.js';
import { type Counts, NONE, type SequenceSet } from '../sequences/packed.js';
import { withHugePages } from '../sequences/pages.js';
import { rankOrder } from '../sequences/rank.js';

/** Numbered clusters: by group, then by falling total count, then by the bytes of the representative. */
export interface Clusters {
  size: number;
  /** For each sequence: its cluster, or `NONE` where that was too small to keep. */
  clusterOf: Uint32Array;
  /** For each cluster: the id of its best-ranked member. */
  representatives: Uint32Array;
  totals: Counts;
  members: Uint32Array;
}

/** Numbers the clusters of a partition whose total count is at least `minCount`. Takes over `labels`. */
export function numberClusters({ size, counts, groups }: SequenceSet, labels: Uint32Array, minCount = 0): Clusters {
  // First a provisional number, so that the figures take room per cluster and not per sequence.
  const numberOfLabel = withHugePages(new Uint32Array(size));
  let found = 0;
  for (let id = 0; id < size; id++) {
    numberOfLabel[labels[id]] ||= ++found;
    labels[id] = numberOfLabel[labels[id]] - 1;
  }
  const best = withHugePages(new Uint32Array(found));
  const bestCounts = arrayLike(counts, found);
  const totals = arrayLike(counts, found);
  const members = withHugePages(new Uint32Array(found));
  for (let id = 0; id < size; id++) {
    const cluster = labels[id];
    totals[cluster] += counts[id];
    if (members[cluster]++ > 0 && counts[id] <= bestCounts[cluster]) continue;
    best[cluster] = id;
    bestCounts[cluster] = counts[id];
  }

  const clusterOfBest = numberOfLabel.fill(0);
  for (let cluster = 0; cluster < found; cluster++)
    if (totals[cluster] >= minCount) clusterOfBest[best[cluster]] = cluster + 1;
  let kept = 0;
  for (let id = 0; id < size; id++) if (clusterOfBest[id] > 0) clusterOfBest[kept++] = clusterOfBest[id] - 1;
  const inByteOrder = clusterOfBest.subarray(0, kept);
  const order = take(
    inByteOrder,
    rankOrder(take(totals, inByteOrder), groups && take(groups, take(best, inByteOrder))),
  );

  const numbers = withHugePages(new Uint32Array(found)).fill(NONE);
  for (let number = 0; number < kept; number++) numbers[order[number]] = number;
  for (let id = 0; id < size; id++) labels[id] = numbers[labels[id]];
  return {
    size: kept,
    clusterOf: labels,
    representatives: take(best, order),
    totals: take(totals, order),
    members: take(members, order),
  };
}

export interface Spread {
  /** For each sequence, its distance to its representative. */
  distances: Uint16Array;
  /** For each cluster, the largest of those. */
  radii: Uint16Array;
}

export function measureSpread({ size, clusterOf, representatives }: Clusters, measure: Measure): Spread {
  const distances = withHugePages(new Uint16Array(clusterOf.length));
  const radii = new Uint16Array(size);
  for (let id = 0; id < clusterOf.length; id++) {
    const cluster = clusterOf[id];
    if (cluster === NONE || representatives[cluster] === id) continue;
    distances[id] = measure(id, representatives[cluster]);
    if (distances[id] > radii[cluster]) radii[cluster] = distances[id];
  }
  return { distances, radii };
}

/** The ids of the clustered sequences, by cluster and then by rank. */
export function membersInOrder({ counts }: SequenceSet, { clusterOf, members }: Clusters): Uint32Array {
  // `NONE` sorts last.
  return rankOrder(counts, clusterOf).subarray(
    0,
    members.reduce((sum, size) => sum + size, 0),
  );
}
