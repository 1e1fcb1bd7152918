import type { Settings } from './settings.js';
import type { Tags } from './tags.js';

export interface UmiCure {
  /** By barcode: its passing tags, and the reads behind them. */
  umis: Float64Array;
  reads: Float64Array;
  dropped: { sharedUmi: number; belowUmiMinReads: number };
  /** UMIs whose two best barcodes have equally many reads. */
  ties: number;
}

/** `size` is the number of barcodes. */
export function cureUmis(
  { umis, barcodes, reads }: Tags,
  size: number,
  { umiMinReads, fish, uniqueUmi }: Pick<Settings, 'umiMinReads' | 'fish' | 'uniqueUmi'>,
): UmiCure {
  const dropped = { sharedUmi: 0, belowUmiMinReads: 0 };
  const cure: UmiCure = { umis: new Float64Array(size), reads: new Float64Array(size), dropped, ties: 0 };
  const isPassing = new Uint8Array(size);
  for (let from = 0, to = 1; from < reads.length; from = to++) {
    let best = from;
    let isTied = false;
    for (; uniqueUmi && umis[to] === umis[from]; to++) {
      dropped.sharedUmi += Math.min(reads[to], reads[best]);
      if (reads[to] >= reads[best]) isTied = reads[to] === reads[best];
      if (reads[to] > reads[best]) best = to;
    }
    cure.ties += Number(isTied);
    if (reads[best] >= umiMinReads) isPassing[barcodes[best]] = 1;
    if (reads[best] >= umiMinReads || fish) {
      cure.umis[barcodes[best]]++;
      cure.reads[barcodes[best]] += reads[best];
    } else dropped.belowUmiMinReads += reads[best];
  }
  for (let id = 0; id < size; id++) {
    if (isPassing[id]) continue;
    dropped.belowUmiMinReads += cure.reads[id];
    cure.umis[id] = cure.reads[id] = 0;
  }
  return cure;
}
