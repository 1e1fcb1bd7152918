import { indicesWhere, take } from '../../sequences/arrays.js';
import { sortByKeys } from '../../sequences/key-sort.js';
import type { TextColumn } from '../../sequences/rows.js';

/** Reads by the ids of their cell, UMI and insert. Without cells, every cell is 0. */
export interface TallyRows {
  cell: Uint32Array;
  umi: Uint32Array;
  insert: Uint32Array;
  reads: Float64Array;
}

/** A sample's reads. An id is a row of its column of distinct texts, which are in byte order. */
export interface Tally {
  cells: TextColumn;
  umis: TextColumn;
  inserts: TextColumn;
  rows: TallyRows;
}

export function takeRows({ cell, umi, insert, reads }: TallyRows, picked: Uint32Array): TallyRows {
  return { cell: take(cell, picked), umi: take(umi, picked), insert: take(insert, picked), reads: take(reads, picked) };
}

/** The distinct rows in order of cell, UMI and insert, with the reads of their repeats. */
export function mergeRows(rows: TallyRows): TallyRows {
  const columns = [rows.cell, rows.umi, rows.insert];
  const { order, isFirst } = sortByKeys(rows.reads.length, (level, sorted, keys, from, to) => {
    for (let index = from; index < to; index++) keys[index] = columns[level][sorted[index]];
    return level + 1 < columns.length;
  });
  const merged = takeRows(
    rows,
    take(
      order,
      indicesWhere(order.length, (index) => isFirst[index] === 1),
    ),
  );
  for (let index = 0, row = -1; index < order.length; index++) {
    if (isFirst[index]) row++;
    else merged.reads[row] += rows.reads[order[index]];
  }
  return merged;
}

/** Of merged rows, UMI i has those from `starts[i]` up to `starts[i + 1]`. */
export interface UmiRuns {
  starts: Uint32Array;
  cell: Uint32Array;
  umi: Uint32Array;
  reads: Float64Array;
}

export function umiRuns({ cell, umi, reads }: TallyRows): UmiRuns {
  const size = reads.length;
  const starts = indicesWhere(
    size + 1,
    (row) => row % size === 0 || size === 0 || cell[row] !== cell[row - 1] || umi[row] !== umi[row - 1],
  );
  const firsts = starts.subarray(0, -1);
  const sums = new Float64Array(firsts.length);
  for (let run = 0; run < sums.length; run++) {
    for (let row = starts[run]; row < starts[run + 1]; row++) sums[run] += reads[row];
  }
  return { starts, cell: take(cell, firsts), umi: take(umi, firsts), reads: sums };
}

export function sumBy(ids: Uint32Array, values: Float64Array, size: number): Float64Array {
  const sums = new Float64Array(size);
  for (let row = 0; row < ids.length; row++) sums[ids[row]] += values[row];
  return sums;
}
