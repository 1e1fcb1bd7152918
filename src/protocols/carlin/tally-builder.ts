import { range, take, withRoom } from '../../sequences/arrays.js';
import { GroupKeys } from '../../sequences/group-keys.js';
import type { TextColumn } from '../../sequences/rows.js';
import { mergeRows, type Tally, type TallyRows } from './tally.js';

const FIRST_MERGE = 2 ** 22;
/** A row, its copy while merging, and the sort's own arrays. */
const BYTES_PER_ROW = 60;
const COLUMNS = ['cell', 'umi', 'insert'] as const;

/** Numbers the distinct cells, UMIs and inserts as they come, and counts the reads of each combination. */
export class TallyBuilder {
  readonly #keys = { cell: new GroupKeys(), umi: new GroupKeys(), insert: new GroupKeys() };
  #rows: TallyRows = { cell: range(0), umi: range(0), insert: range(0), reads: new Float64Array(0) };
  #size = 0;
  #nextMerge = FIRST_MERGE;

  get textBytes(): number {
    return COLUMNS.reduce((sum, column) => sum + this.#keys[column].byteLength, 0);
  }

  get peakBytes(): number {
    return 2 * this.textBytes + BYTES_PER_ROW * this.#size;
  }

  add(texts: Record<(typeof COLUMNS)[number], TextColumn>, reads: Float64Array): void {
    const [rows, used] = [this.#rows, this.#size];
    this.#size += reads.length;
    for (const column of COLUMNS) {
      rows[column] = withRoom(rows[column], this.#size, used);
      rows[column].set(this.#keys[column].number([texts[column]], reads.length), used);
    }
    rows.reads = withRoom(rows.reads, this.#size, used);
    rows.reads.set(reads, used);
    if (this.#size < this.#nextMerge) return;
    this.#rows = mergeRows(this.#usedRows());
    this.#size = this.#rows.reads.length;
    this.#nextMerge = Math.max(FIRST_MERGE, 3 * this.#size);
  }

  finish(): Tally {
    const rows = this.#usedRows();
    const [cells, umis, inserts] = COLUMNS.map((column) => {
      const keys = this.#keys[column];
      rows[column] = take(keys.sort(), rows[column]);
      return keys.spell(0, range(keys.size));
    });
    return { cells, umis, inserts, rows: mergeRows(rows) };
  }

  #usedRows(): TallyRows {
    const [cell, umi, insert] = COLUMNS.map((column) => this.#rows[column].subarray(0, this.#size));
    return { cell, umi, insert, reads: this.#rows.reads.subarray(0, this.#size) };
  }
}
