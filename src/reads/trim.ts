import type { Spans } from '../formats/reads/spans.js';
import { cutBases } from './bases.js';
import type { Step } from './reads.js';

export interface TrimSettings {
  trimStart?: number;
  trimEnd?: number;
  trimQuality?: number;
  truncate?: number;
}

/** Shortens what is left of each read: by fixed amounts, then by quality, then to a length. */
export function trimReads({ trimStart = 0, trimEnd = 0, trimQuality, truncate = Infinity }: TrimSettings): Step {
  return (reads) => {
    for (const [label, read] of reads.templates) {
      const { starts, ends } = read.sequences();
      const qualities = trimQuality ? reads.needQualities(read, '--trim-quality') : null;
      const from = new Int32Array(reads.size).fill(trimStart);
      const to = from.slice();
      for (let row = 0; row < reads.size; row++) {
        if (reads.dropped[row] !== 0) continue;
        let end = Math.max(trimStart, ends[row] - starts[row] - trimEnd);
        if (qualities && trimQuality) end = endOfGoodBases(qualities, row, trimStart, end, trimQuality);
        to[row] = Math.min(end, trimStart + truncate);
      }
      reads.templates.set(label, cutBases(read, from, to));
    }
  };
}

/** The rule of BWA and cutadapt: cut the tail whose qualities fall furthest short of the threshold in sum. */
function endOfGoodBases({ bytes, starts }: Spans, row: number, start: number, end: number, threshold: number): number {
  let best = end;
  let worstShortfall = 0;
  for (let at = end - 1, shortfall = 0; at >= start && shortfall >= 0; at--) {
    shortfall += threshold + 33 - bytes[starts[row] + at];
    if (shortfall <= worstShortfall) continue;
    worstShortfall = shortfall;
    best = at;
  }
  return best;
}
