import { HamtileError } from '../errors.js';
import { range, take, withRoom } from './arrays.js';
import { DistinctEstimate } from './distinct-estimate.js';
import type { GroupKeys } from './group-keys.js';
import { mergeRepeats } from './merge-repeats.js';
import { NONE, type SequenceSet } from './packed.js';
import { RecentRepeats } from './recent-repeats.js';
import type { SequenceRows } from './rows.js';
import { EMPTY, type PackRules, SequenceList } from './sequence-list.js';

const MAX_COUNT = 2 ** 53;
/** What later stages need for each sequence, beyond its packed form: sort keys, buckets, labels and cluster figures. */
const WORKING_BYTES = 36;
/** Fewer rows do not repay the table of recent repeats. */
const FOLD_AFTER = 2 ** 16;

export interface CounterRules extends PackRules {
  /** Remember each row's sequence. Memory then follows rows, not distinct sequences. */
  mapRows?: boolean;
  /** Remember how many rows each sequence stands for. */
  countRows?: boolean;
  /** Repeats are merged no sooner than this many rows, and from this many in pieces. Tests make it small. */
  mergeAfter?: number;
}

export interface Tally {
  rows: number;
  count: number;
}

export interface Distinct {
  set: SequenceSet;
  /** With `mapRows`: each input row's id, or `NONE` where it was left out. */
  idOfRow: Uint32Array | null;
  /** With `countRows`: each id's number of rows. */
  rowCounts: Float64Array | null;
}

/** Reduces rows to their distinct sequences, by packing them as they come and sorting out the repeats now and then. */
export class DistinctCounter {
  readonly all: Tally = { rows: 0, count: 0 };
  readonly empty: Tally = { rows: 0, count: 0 };
  readonly unknown: Tally = { rows: 0, count: 0 };
  private readonly rules: CounterRules;
  private readonly groupKeys: GroupKeys | null;
  private readonly list = new SequenceList();
  private readonly estimate = new DistinctEstimate();
  /** The entries that the estimate has seen. A small input never needs it. */
  private estimated = 0;
  private recent: RecentRepeats | undefined;
  private indexOfRow = new Uint32Array(0);
  /** Rows behind the entries that earlier merges left; every later entry is one row. */
  private mergedRowCounts: Float64Array = new Float64Array(0);

  constructor(rules: CounterRules, groupKeys: GroupKeys | null = null) {
    this.rules = rules;
    this.groupKeys = groupKeys;
  }

  /** The memory that a run on the rows so far would need at its peak. */
  get peakBytes(): number {
    const { size, words, unknown, ragged, counts, groups } = this.list;
    const perEntry = counts.BYTES_PER_ELEMENT + (ragged ? 6 : 0) + (groups ? 4 : 0) + (this.rules.countRows ? 8 : 0);
    const packed = words * (unknown ? 12 : 8) + size * perEntry;
    const rowMap = this.rules.mapRows ? 8 * this.all.rows : 0;
    return 2 * packed + size * WORKING_BYTES + rowMap + 2 * (this.groupKeys?.byteLength ?? 0);
  }

  /** Returns the rows that `dropUnknown` left out. */
  add(rows: SequenceRows): number[] {
    const { list, rules } = this;
    const firstRow = this.all.rows;
    const firstEntry = list.size;
    this.addToTotal(rows);
    if (this.all.count > 0xffffffff && list.counts instanceof Uint32Array) {
      list.counts = Float64Array.from(list.counts.subarray(0, list.size));
    }
    const indices = list.append(rows, this.groupKeys?.number(rows.groups, rows.size) ?? null, rules);
    const unknownRows = indices && list.size - firstEntry < rows.size ? this.tallyLeftOut(rows, indices) : [];
    if (rules.mapRows) {
      this.indexOfRow = withRoom(this.indexOfRow, this.all.rows, firstRow);
      this.indexOfRow.set(indices ?? range(rows.size, firstEntry), firstRow);
      return unknownRows;
    }
    // Rows with counts have mostly been made distinct already.
    if (!rows.counts && !rules.countRows && firstRow >= (rules.mergeAfter ?? FOLD_AFTER) && RecentRepeats.suits(list)) {
      this.recent ??= new RecentRepeats();
      this.recent.fold(list, firstEntry);
    }
    if (list.size >= (rules.mergeAfter ?? 2 ** 21)) this.compact(3);
    return unknownRows;
  }

  /** Frees the memory of repeats, if the entries outnumber the distinct sequences by `factor`. */
  compact(factor: number): void {
    if (this.rules.mapRows) return;
    this.estimate.add(this.list, this.estimated);
    this.estimated = this.list.size;
    if (this.list.size < factor * this.estimate.value()) return;
    const { set, rowCounts } = this.merge();
    this.list.reset(set);
    this.recent = undefined;
    this.estimated = set.size;
    this.mergedRowCounts = rowCounts ?? this.mergedRowCounts;
  }

  /** `groupNumbers` is the result of `GroupKeys.sort`, once all inputs that share the keys have been added. No rows may follow. */
  finish(groupNumbers: Uint32Array | null = null): Distinct {
    const { list } = this;
    if (this.groupKeys && groupNumbers) {
      list.groups = take(groupNumbers, list.groups?.subarray(0, list.size) ?? new Uint32Array(0));
    }
    const distinct = this.merge();
    list.reset(distinct.set);
    return distinct;
  }

  private merge(): Distinct {
    const { list, rules } = this;
    const perEntry = rules.countRows ? new Float64Array(list.size).fill(1) : null;
    perEntry?.set(this.mergedRowCounts);
    const idOfEntry = rules.mapRows ? new Uint32Array(list.size) : null;
    const { rowCounts, ...set } = mergeRepeats({ ...list, rowCounts: perEntry }, idOfEntry, rules.mergeAfter);
    const idOfRow = idOfEntry && this.indexOfRow.subarray(0, this.all.rows);
    for (let row = 0; idOfRow && idOfEntry && row < idOfRow.length; row++) {
      if (idOfRow[row] !== NONE) idOfRow[row] = idOfEntry[idOfRow[row]];
    }
    return { set, idOfRow, rowCounts };
  }

  private addToTotal(rows: SequenceRows): void {
    const { size, counts } = rows;
    let total = this.all.count;
    for (let row = 0; row < size; row++) {
      const count = counts ? counts[row] : 1;
      if (count > MAX_COUNT - total) {
        throw new HamtileError(
          'limit',
          `${rows.place(row)}: the counts add up to more than the limit of 2^53 (9,007,199,254,740,992). Check that --count-column names the counts, or scale them down.`,
        );
      }
      total += count;
    }
    this.all.count = total;
    this.all.rows += size;
  }

  private tallyLeftOut({ size, counts }: SequenceRows, indices: Int32Array): number[] {
    const unknownRows: number[] = [];
    for (let row = 0; row < size; row++) {
      if (indices[row] >= 0) continue;
      const tally = indices[row] === EMPTY ? this.empty : this.unknown;
      tally.rows++;
      tally.count += counts ? counts[row] : 1;
      if (tally === this.unknown) unknownRows.push(row);
      indices[row] = NONE;
    }
    return unknownRows;
  }
}
