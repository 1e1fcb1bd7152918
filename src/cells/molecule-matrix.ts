import type { SparseMatrix } from '../formats/mex/matrix-files.js';
import type { CellMolecules } from './read-tally.js';

/** The number of molecules of each gene in each cell. */
export function moleculeMatrix(
  { cells, genes }: Pick<CellMolecules, 'cells' | 'genes'>,
  barcodes: string[],
  features: SparseMatrix['features'],
): SparseMatrix {
  const all = new Float64Array(cells.length).map((_, at) => cells[at] * features.length + genes[at]).sort();
  const keys = all.filter((key, at) => at === 0 || key !== all[at - 1]);
  const values = new Float64Array(keys.length);
  for (let at = 0, entry = 0; at < all.length; at++) {
    if (all[at] !== keys[entry]) entry++;
    values[entry]++;
  }
  return { barcodes, features, keys, values };
}

/** For each column, the sum of `weigh` over its entries. */
export function columnSums(
  { barcodes, features, keys, values }: SparseMatrix,
  weigh: (value: number, row: number) => number = (value) => value,
): Float64Array {
  const sums = new Float64Array(barcodes.length);
  for (let at = 0; at < keys.length; at++) {
    sums[Math.floor(keys[at] / features.length)] += weigh(values[at], keys[at] % features.length);
  }
  return sums;
}
