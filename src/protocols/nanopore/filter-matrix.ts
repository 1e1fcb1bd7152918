import { columnSums, rowSums } from '../../cells/molecule-matrix.js';
import type { SparseMatrix } from '../../formats/mex/matrix-files.js';
import { keepBarcodes } from '../../formats/mex/matrix-files.js';
import { indicesWhere, take } from '../../sequences/arrays.js';
import type { Cells } from '../cells/cell-metrics.js';
import { measure } from '../cells/cell-metrics.js';
import type { Counts } from '../cells/count-sample.js';
import type { Plan } from './plan.js';

const DECIMALS = 1e6;

/** Every shortlisted barcode is a cell. Those that fail a filter are its outliers. */
export function filterCells(counts: Counts, { minGenes, maxMitochondrial }: Plan['settings']): Cells {
  const metrics = measure(counts);
  const columns = [...counts.matrix.barcodes.keys()];
  const outliers = new Map<number, string[]>();
  for (const column of columns) {
    const flags = [
      ...(metrics.genes[column] < minGenes ? ['few_genes'] : []),
      ...(metrics.mitochondrial_share[column] > maxMitochondrial ? ['high_mitochondrial'] : []),
    ];
    if (flags.length > 0) outliers.set(column, flags);
  }
  return { metrics, threshold: 0, columns, outliers };
}

/** The cells that pass the filters and the genes that enough of them have, as log10(1 + x) of counts scaled by cell. */
export function normalizedMatrix(
  matrix: SparseMatrix,
  { outliers }: Cells,
  { minCells, normalizeTo }: Plan['settings'],
): SparseMatrix {
  const passed = keepBarcodes(matrix, (column) => !outliers.has(column));
  const cellsOfGene = rowSums(passed, () => 1);
  const features: SparseMatrix['features'] = [];
  const rows = Int32Array.from(passed.features, (gene, row) =>
    cellsOfGene[row] >= minCells ? features.push(gene) - 1 : -1,
  );
  const entries = indicesWhere(passed.keys.length, (at) => rows[passed.keys[at] % rows.length] >= 0);
  const keys = take(passed.keys, entries).map(
    (key) => Math.floor(key / rows.length) * features.length + rows[key % rows.length],
  );
  const kept = { barcodes: passed.barcodes, features, keys, values: take(passed.values, entries) };
  const totals = columnSums(kept);
  const scaled = (value: number, at: number): number =>
    (normalizeTo * value) / totals[Math.floor(keys[at] / features.length)];
  return {
    ...kept,
    values: kept.values.map((value, at) => Math.round(DECIMALS * Math.log10(1 + scaled(value, at))) / DECIMALS),
  };
}
