import { rankOrder } from '../../sequences/rank.js';

export interface CutoffRule {
  minReads: number;
  cutoff?: number;
  most?: number;
}

/**
 * The tags that are asked for an allele. Unless the cutoff is given, it is a tenth of the reads at the 99th percentile:
 * deep sequencing gives false tags many reads too.
 */
export function passCutoff(reads: Float64Array, rule: CutoffRule): { cutoff: number; passes: Uint8Array } {
  const order = rankOrder(reads, null);
  const high = reads[order[Math.floor(order.length / 100)]] ?? 0;
  const least = rule.cutoff ?? Math.max(rule.minReads, Math.ceil(high / 10));
  const passes = new Uint8Array(reads.length);
  let passed = 0;
  while (passed < (rule.most ?? Infinity) && reads[order[passed]] >= least) passes[order[passed++]] = 1;
  return { cutoff: passed === rule.most ? reads[order[passed - 1]] : least, passes };
}
