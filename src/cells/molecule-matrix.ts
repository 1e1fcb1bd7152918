import type { SparseMatrix } from '../formats/mex/matrix-files.js';
import type { CellMolecules } from './read-tally.js';

/** The number of molecules of each gene in each cell. */
export function moleculeMatrix(
  { cells, genes }: Pick<CellMolecules, 'cells' | 'genes'>,
  barcodes: string[],
  features: SparseMatrix['features'],
): SparseMatrix {
  const [keys, values] = [new Float64Array(cells.length), new Float64Array(cells.length)];
  for (let at = 0; at < keys.length; at++) keys[at] = cells[at] * features.length + genes[at];
  keys.sort();
  let size = 0;
  for (let at = 0; at < keys.length; at++) {
    if (size === 0 || keys[at] !== keys[size - 1]) keys[size++] = keys[at];
    values[size - 1]++;
  }
  return { barcodes, features, keys: keys.slice(0, size), values: values.slice(0, size) };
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

/** For each row, the sum of `weigh` over its entries. */
export function rowSums(
  { features, keys, values }: SparseMatrix,
  weigh: (value: number) => number = Number,
): Float64Array {
  const sums = new Float64Array(features.length);
  for (let at = 0; at < keys.length; at++) sums[keys[at] % features.length] += weigh(values[at]);
  return sums;
}
