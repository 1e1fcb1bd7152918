/** The curve's slope at a rank is measured from this many times fewer barcodes to this many times more. */
const SLOPE_WINDOW = 1.25;
/** A knee lies above this share of the count of a large cell. Further down is the end of the empty droplets. */
const LOWEST_KNEE = 1 / 30;

/** The counts above 0, largest first: the curve of a knee plot. */
export function rankCounts(counts: ArrayLike<number>): Float64Array {
  const ranked = Float64Array.from(counts).sort().reverse();
  return ranked.subarray(0, ranked.findLastIndex((count) => count > 0) + 1);
}

/** The count of the smallest cell: that just above the steepest fall of count against rank, both on log scales. */
export function kneeThreshold(ranked: Float64Array): number {
  if (ranked.length === 0) return 1;
  const at = (rank: number): number => ranked[rank] ?? 0.5;
  // Barcodes at least as large as a "large cell" hold a quarter of all counts, so that one freak does not set the scale.
  let large = 0;
  for (let left = ranked.reduce((sum, count) => sum + count) / 4; left > ranked[large]; large++) left -= ranked[large];
  let [from, to, steepest] = [0, 1, 0];
  for (let rank = large + 1; rank <= ranked.length; rank = Math.ceil(rank * 1.01)) {
    const [above, below] = [Math.ceil(rank / SLOPE_WINDOW) - 1, Math.floor(rank * SLOPE_WINDOW)];
    if (at(above) < LOWEST_KNEE * ranked[large]) break;
    const fall = at(above) / at(below);
    if (fall > steepest) [from, to, steepest] = [above, below, fall];
  }
  // Halfway down the fall. Within a gap, any count gives the same cells.
  const halfway = Math.sqrt(at(from) * at(to));
  let last = from;
  while (last + 1 < ranked.length && ranked[last + 1] >= halfway) last++;
  return ranked[last];
}

/**
 * The count at a high quantile of the `expected` largest barcodes, divided by `divisor`. The defaults are those of
 * Cell Ranger 2.
 */
export function expectedCellsThreshold(ranked: Float64Array, expected: number, quantile = 0.99, divisor = 10): number {
  if (ranked.length === 0) return 1;
  const place = (1 - quantile) * (Math.min(expected, ranked.length) - 1);
  const [above, below] = [ranked[Math.floor(place)], ranked[Math.ceil(place)]];
  return (above + (below - above) * (place % 1)) / divisor;
}
