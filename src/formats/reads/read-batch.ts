import { type Data, Field, Schema, Uint64, Utf8 } from 'apache-arrow';
import { toText } from '../columns/cast.js';
import { countColumn } from '../columns/count-column.js';
import { takeText, utf8Data, validityOf } from '../columns/text-column.js';
import type { Table, TableBatch } from '../table.js';
import { splitHeaders } from './headers.js';
import { joinSpans, pickSpans, type Spans } from './spans.js';

/** The bits of a SAM flag that say what kind of read a record holds. */
export const FLAG = {
  paired: 1,
  unmapped: 4,
  mateUnmapped: 8,
  reversed: 16,
  firstMate: 64,
  secondMate: 128,
  notPrimary: 256 | 2048,
  failed: 512,
  duplicate: 1024,
} as const;

/** A batch of a sequencing format. Extraction reads it in place, without building its columns. */
export interface ReadBatch extends TableBatch {
  /** Each read's name, then any description after white space. */
  headers: Spans;
  sequences(): Spans;
  /** Phred+33. Null where the format has none; a row is empty where its record has none. */
  qualities(): Spans | null;
  counts: Float64Array | null;
  /** SAM flags, where the format has them or their like. */
  flags: Uint16Array | null;
}

export type ReadRecords = Omit<ReadBatch, 'column' | 'size'>;

export function isReadBatch(batch: TableBatch): batch is ReadBatch {
  return 'headers' in batch;
}

/** The listed rows of a batch. Its columns become text. */
export function pickReads(batch: ReadBatch, rows: Int32Array): ReadBatch {
  const { counts, flags } = batch;
  return {
    size: rows.length,
    headers: pickSpans(batch.headers, rows),
    sequences: once(() => pickSpans(batch.sequences(), rows)),
    qualities: once(() => {
      const qualities = batch.qualities();
      return qualities && pickSpans(qualities, rows);
    }),
    counts: counts && new Float64Array(rows.length).map((_, index) => counts[rows[index]]),
    flags: flags && new Uint16Array(rows.length).map((_, index) => flags[rows[index]]),
    place: (row) => batch.place(rows[row]),
    column(index) {
      const data = batch.column(index);
      const validity = data.nullCount > 0 ? validityOf(rows.length, (row) => data.getValid(rows[row])) : undefined;
      return utf8Data(takeText(toText(data), rows), validity);
    },
  };
}

/** Row numbers from `start` on, `step` apart. */
export function rowRange(start: number, count: number, step = 1): Int32Array {
  const rows = new Int32Array(count);
  for (let index = 0; index < count; index++) rows[index] = start + step * index;
  return rows;
}

/** Records as a table of `name`, `description`, `sequence` and whichever of `quality` and `count` they have. */
export function recordTable(records: AsyncIterable<ReadRecords>, has: { quality: boolean; count: boolean }): Table {
  const fields: Field[] = ['name', 'description', 'sequence'].map((name) => new Field(name, new Utf8(), true));
  if (has.quality) fields.push(new Field('quality', new Utf8(), true));
  if (has.count) fields.push(new Field('count', new Uint64(), true));
  async function* batches(): AsyncGenerator<ReadBatch> {
    for await (const batch of records) {
      const size = batch.headers.starts.length;
      if (size > 0) yield { ...batch, size, column: (index) => recordColumn(batch, fields[index].name) };
    }
  }
  const roles = { sequence: 'sequence', count: has.count ? 'count' : null };
  return { schema: new Schema(fields), batches: batches(), roles };
}

function recordColumn(records: ReadRecords, name: string): Data {
  if (name === 'count' && records.counts) return countColumn(records.counts);
  if (name === 'sequence') return utf8Data(joinSpans([records.sequences()]));
  const qualities = name === 'quality' && records.qualities();
  return utf8Data(joinSpans([qualities || splitHeaders(records.headers)[name === 'name' ? 0 : 1]]));
}

/** Puts back an item that was taken to look at. */
export async function* resumed<Item>(first: IteratorResult<Item>, rest: AsyncGenerator<Item>): AsyncGenerator<Item> {
  if (first.done) return;
  yield first.value;
  yield* rest;
}

/** Makes a value when it is first asked for, and keeps it. */
export function once<Value>(make: () => Value): () => Value {
  let made: { value: Value } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}
