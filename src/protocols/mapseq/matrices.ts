import { type BarcodeTable, forEachBarcode } from './barcode-table.js';
import type { FilteredBrain } from './filter-brain.js';
import { REAL, SPIKE } from './read-table.js';
import type { Sample } from './samples.js';

/** Barcodes by samples, as rows of the barcode table: line i has `rows[starts[i] .. starts[i + 1])`. */
export interface Matrix {
  rows: Uint32Array;
  starts: Uint32Array;
  /** Places on the sheet. */
  columns: number[];
  /** What each column's UMI counts are multiplied by. */
  weights?: number[];
}

export interface BrainMatrices extends FilteredBrain {
  rbcm: Matrix;
  sbcm: Matrix;
  nbcm: Matrix;
  /** Columns with real barcodes and no spike-ins. */
  unspiked: number[];
}

/** A brain has matrices only if it has both real barcodes and spike-ins. */
export function makeMatrices(table: BarcodeTable, samples: Sample[], brain: FilteredBrain): BrainMatrices | undefined {
  const [real, spike] = [REAL, SPIKE].map((type) => {
    const rows = brain.rows.filter((row) => table.type[row] === type);
    const sums = samples.map(() => 0);
    for (const row of rows) sums[table.sample[row]] += table.umis[row];
    const starts = [0];
    forEachBarcode(table, rows, (_, to) => starts.push(to));
    return { lines: { rows, starts: Uint32Array.from(starts) }, sums };
  });
  if (real.lines.rows.length === 0 || spike.lines.rows.length === 0) return undefined;
  const columns = [...samples.keys()].filter((sample) => real.sums[sample] + spike.sums[sample] > 0);
  const withReal = columns.filter((sample) => real.sums[sample] > 0);
  const weights = withReal.map((sample) => {
    const group = withReal.filter((other) => samples[other].kind === samples[sample].kind);
    const most = Math.max(...group.map((other) => spike.sums[other]));
    return spike.sums[sample] > 0 ? (most / spike.sums[sample]) * samples[sample].spikeRatio : 0;
  });
  return {
    ...brain,
    rbcm: { ...real.lines, columns },
    sbcm: { ...spike.lines, columns },
    nbcm: { ...real.lines, columns: withReal, weights },
    unspiked: withReal.filter((sample) => spike.sums[sample] === 0),
  };
}

export function heightOf({ starts }: Matrix): number {
  return starts.length - 1;
}

/** The cells of the lines from `from` up to `to`, by column. */
export function denseColumns(table: BarcodeTable, matrix: Matrix, from: number, to: number): Float64Array[] {
  const { rows, starts, columns, weights } = matrix;
  const columnOf = new Map(columns.map((sample, column) => [sample, column]));
  const dense = columns.map(() => new Float64Array(to - from));
  for (let line = from; line < to; line++) {
    for (let index = starts[line]; index < starts[line + 1]; index++) {
      const column = columnOf.get(table.sample[rows[index]]) ?? 0;
      dense[column][line - from] = table.umis[rows[index]] * (weights ? weights[column] : 1);
    }
  }
  return dense;
}
