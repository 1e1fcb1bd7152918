import { total } from '../bulk/sequence-counts.js';

/**
 * Splits the counts above their median in two, by k-means on x = log2(count + 1) weighted by x, and gives the smallest
 * count of the upper class. It is undefined where there are not two different counts to split.
 */
export function autoDepth(counts: ArrayLike<number>): number | undefined {
  const sorted = new Float64Array(counts).sort();
  const median = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
  const above = sorted.filter((count) => count > median);
  const logs = above.map((count) => Math.log2(count + 1));
  const [allWeight, allMoment] = [total(logs), total(logs.map((x) => x * x))];
  let best: { cutoff?: number; separation: number } = { separation: -Infinity };
  for (let at = 1, weight = 0, moment = 0; at < above.length; at++) {
    weight += logs[at - 1];
    moment += logs[at - 1] ** 2;
    // The weighted squares within the classes are a constant less this.
    const separation = moment ** 2 / weight + (allMoment - moment) ** 2 / (allWeight - weight);
    if (above[at] > above[at - 1] && separation > best.separation) best = { cutoff: above[at], separation };
  }
  return best.cutoff;
}
