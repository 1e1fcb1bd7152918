import { indicesWhere, take } from '../../sequences/arrays.js';
import { sortByKeys } from '../../sequences/key-sort.js';
import type { Packed } from '../../sequences/packed.js';
import type { ReadTable } from './read-table.js';

/** A row for each barcode, sample and type, in that order. Columns are as in `ReadTable`. */
export interface BarcodeTable {
  size: number;
  barcodes: Packed;
  barcode: Uint32Array;
  sample: Uint16Array;
  type: Uint8Array;
  umis: Uint32Array;
  reads: Float64Array;
}

/** Counts the distinct UMIs and the reads of the rows that have at least their sample's `minReads`. */
export function tabulate(table: ReadTable, minReads: number[]): BarcodeTable {
  const { barcode, sample, type, umi } = table;
  const kept = indicesWhere(table.size, (row) => table.reads[row] >= minReads[sample[row]]);
  const count = kept.length;
  const { order, isFirst } = sortByKeys(count, (level, order, keys, from, to) => {
    const column = level === 0 ? barcode : umi[level - 2];
    for (let index = from; index < to; index++) {
      const row = kept[order[index]];
      keys[index] = level === 1 ? 4 * sample[row] + type[row] : column[row];
    }
    return level < umi.length + 1;
  });
  const [firsts, umis, reads] = [new Uint32Array(count), new Uint32Array(count), new Float64Array(count)];
  let size = 0;
  for (let index = 0, last = 0; index < count; index++) {
    const row = kept[order[index]];
    if (index === 0 || barcode[row] !== barcode[last] || sample[row] !== sample[last] || type[row] !== type[last]) {
      firsts[size++] = row;
    }
    umis[size - 1] += isFirst[index];
    reads[size - 1] += table.reads[row];
    last = row;
  }
  const rows = firsts.subarray(0, size);
  return {
    size,
    barcodes: table.barcodes,
    barcode: take(barcode, rows),
    sample: take(sample, rows),
    type: take(type, rows),
    umis: umis.subarray(0, size),
    reads: reads.subarray(0, size),
  };
}

/** Calls `visit` with the range of `rows` that each barcode has. */
export function forEachBarcode(
  { barcode }: BarcodeTable,
  rows: Uint32Array,
  visit: (from: number, to: number) => void,
): void {
  for (let from = 0, to = 1; from < rows.length; from = to++) {
    while (to < rows.length && barcode[rows[to]] === barcode[rows[from]]) to++;
    visit(from, to);
  }
}
