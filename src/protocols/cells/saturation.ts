import type { Cells } from './cell-metrics.js';
import type { Counts } from './count-sample.js';

const SHARES = [0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1];

/** Means over the cells, had only a share of the reads been sequenced. */
export interface Depth {
  share: number;
  reads: number;
  molecules: number;
  genes: number;
  saturation: number;
}

/** Expected values, so no reads are drawn: what has n reads is still seen with the chance 1 - (1 - share)^n. */
export function saturationCurve({ molecules, readMatrix, labeller }: Counts, { columns, metrics }: Cells): Depth[] {
  const isCell = new Uint8Array(readMatrix.barcodes.length);
  for (const column of columns) isCell[column] = 1;
  const ofMolecules = histogram(molecules.reads, (at) => isCell[molecules.cells[at]]);
  const ofGenes = histogram(
    readMatrix.values,
    (at) => isCell[Math.floor(readMatrix.keys[at] / readMatrix.features.length)],
  );
  const counted = [...ofMolecules].reduce((sum, [reads, items]) => sum + reads * items, 0);
  const total = columns.reduce((sum, column) => sum + metrics.reads[column], 0);
  if (counted === 0) return [];
  return SHARES.map((share) => {
    const seen = (tally: Map<number, number>): number =>
      [...tally].reduce((sum, [reads, items]) => sum + items * (1 - (1 - share) ** reads), 0);
    const found = labeller.umi ? seen(ofMolecules) : share * counted;
    const [reads, molecules, genes] = [share * total, found, seen(ofGenes)].map((sum) => sum / columns.length);
    return { share, reads, molecules, genes, saturation: Math.max(0, 1 - found / (share * counted)) };
  });
}

function histogram(reads: Float64Array, weigh: (at: number) => number): Map<number, number> {
  const tally = new Map<number, number>();
  for (let at = 0; at < reads.length; at++) tally.set(reads[at], (tally.get(reads[at]) ?? 0) + weigh(at));
  return tally;
}
