export interface Score {
  /** Reported barcodes that are not real. */
  invented: number;
  /** Real barcodes with at least one read that are not reported. */
  missed: number;
  /** The sum, over real and reported barcodes, of the difference between true and reported reads. */
  miscounted: number;
}

/** A barcode is found only if it is spelled exactly. One that is reported twice is invented the second time. */
export function score(reported: [string, number][], truth: Map<string, number>): Score {
  const unfound = new Map(truth);
  let invented = 0;
  let miscounted = 0;
  for (const [barcode, count] of reported) {
    miscounted += Math.abs(count - (unfound.get(barcode) ?? 0));
    if (!unfound.delete(barcode)) invented++;
  }
  for (const count of unfound.values()) miscounted += count;
  return { invented, missed: unfound.size, miscounted };
}
