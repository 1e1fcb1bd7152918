import { number } from '../wording.js';
import type { Histogram } from './scan.js';

/** On a logarithmic axis, a step of less than this factor is under a pixel wide. */
const VISIBLE_STEP = 1.01;

/** The corners of the curve of count by rank. Counts of 0 have no place on its axis, and are left out. */
export function rankAbundance(counts: Histogram): { rank: number; count: number }[] {
  const corners: { rank: number; count: number }[] = [];
  let ranked = 0;
  for (const count of Float64Array.from(counts.keys()).sort().reverse()) {
    if (count === 0) break;
    corners.push({ rank: ranked + 1, count });
    ranked += counts.get(count) ?? 0;
    corners.push({ rank: ranked, count });
  }
  let kept = corners[0];
  return corners.filter((corner, index) => {
    const isNear = corner.rank < kept.rank * VISIBLE_STEP && corner.count * VISIBLE_STEP > kept.count;
    if (isNear && index > 0 && index < corners.length - 1) return false;
    kept = corner;
    return true;
  });
}

/** Clusters by their number of members, in the classes 1, 2, 3–4, 5–8 and so on. */
export function sizeClasses(sizes: Histogram): { members: string; clusters: number }[] {
  const totals: number[] = [];
  for (const [size, clusters] of sizes) {
    const power = 32 - Math.clz32(size - 1);
    totals[power] = (totals[power] ?? 0) + clusters;
  }
  return Array.from(totals, (clusters = 0, power) => ({
    members: power < 2 ? String(power + 1) : `${number(2 ** (power - 1) + 1)}–${number(2 ** power)}`,
    clusters,
  }));
}
