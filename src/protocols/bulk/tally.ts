import { HamtileError } from '../../errors.js';
import { rowCountOf, sliceText, takeText } from '../../formats/columns/text-column.js';
import { BATCH_ROWS } from '../../operations/results/result-columns.js';
import { range, take } from '../../sequences/arrays.js';
import { GroupKeys } from '../../sequences/group-keys.js';
import { rankOrder } from '../../sequences/rank.js';
import type { TextColumn } from '../../sequences/rows.js';
import type { Run } from '../run.js';

/** Sequences and their reads or molecules, outside the heap. */
export interface Counted {
  sequences: TextColumn;
  counts: Float64Array;
}

/** `Counted` whose sequences are distinct and in byte order. A sequence's *id* is its row. */
export type Tally = Counted;

/** The most that a stage takes for each sequence and each base: copies, hash tables, figures and the engine's search. */
const BYTES = { sequence: 200, base: 6 };
const MAX_BASES = 2 ** 31 - 8;

/** Numbers texts in the order in which they first come. */
export class Numbering {
  readonly keys = new GroupKeys();
  bases = 0;

  /** `distinct` get their rows as numbers. */
  constructor(distinct?: TextColumn) {
    if (distinct) this.number(distinct);
  }

  number(column: TextColumn): Uint32Array {
    const numbers = new Uint32Array(rowCountOf(column));
    let next = this.keys.size;
    for (let from = 0; from < numbers.length; from += BATCH_ROWS) {
      const to = Math.min(numbers.length, from + BATCH_ROWS);
      numbers.set(this.keys.number([sliceText(column, from, to)], to - from), from);
    }
    for (let row = 0; row < numbers.length; row++) {
      if (numbers[row] !== next) continue;
      this.bases += column.offsets[row + 1] - column.offsets[row];
      next++;
    }
    return numbers;
  }
}

/** The distinct sequences of some columns in byte order, and the id of each of their rows. `name` is for a refusal. */
export function unite(run: Run, name: string, columns: TextColumn[]): { sequences: TextColumn; ids: Uint32Array[] } {
  const numbering = new Numbering();
  const numbers = columns.map((column) => numbering.number(column));
  const { keys, bases } = numbering;
  requireRoom(run, name, keys.size, bases);
  const ids = keys.sort();
  return { sequences: keys.spell(0, range(keys.size)), ids: numbers.map((own) => take(ids, own)) };
}

export function requireRoom(run: Run, name: string, sequences: number, bases: number, moreBytes = 0): void {
  const subject = `${name}, with ${sequences.toLocaleString('en-US')} sequences,`;
  if (bases > MAX_BASES) {
    const way = 'Check that only the barcode is cut out of the reads, or use hamtile cluster';
    throw new HamtileError('limit', `${subject} is past the limit of 2 billion bases. ${way}.`);
  }
  run.heap.require(0, subject, BYTES.sequence * sequences + BYTES.base * bases + moreBytes);
}

/** Adds up the counts of equal sequences. `ids` has the id of each row of each part. */
export function tallyOf(run: Run, name: string, parts: Counted[]): Tally & { ids: Uint32Array[] } {
  const { sequences, ids } = unite(
    run,
    name,
    parts.map((part) => part.sequences),
  );
  const counts = new Float64Array(rowCountOf(sequences));
  for (const [index, part] of parts.entries()) {
    for (let row = 0; row < part.counts.length; row++) counts[ids[index][row]] += part.counts[row];
  }
  return { sequences, counts, ids };
}

/** With ascending ids, a tally stays one. */
export function takeCounted({ sequences, counts }: Counted, ids: Uint32Array): Counted {
  return { sequences: takeText(sequences, ids), counts: take(counts, ids) };
}

/** Ids by falling count, then in byte order. The counts are whole. */
export function ranked({ counts }: Tally): Uint32Array {
  return rankOrder(counts, null);
}

export function joinArrays<Values extends Uint32Array | Float64Array>(
  make: new (size: number) => Values,
  parts: ArrayLike<number>[],
): Values {
  const joined = new make(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

/** Tells of each row of `sequences` whether `list` has it. */
export function isAmong(sequences: TextColumn, list: TextColumn): (row: number) => boolean {
  const numbering = new Numbering(list);
  const listed = numbering.keys.size;
  const numbers = listed > 0 ? numbering.number(sequences) : undefined;
  return (row) => numbers !== undefined && numbers[row] < listed;
}
