import { type Data, Field, makeData, RecordBatch, Schema, Struct, Utf8 } from 'apache-arrow';
import type { InputSummary } from '../summary.js';
import type { ByteStream } from './byte-stream.js';
import { compact } from './columns/compact.js';

const BATCH_ROWS = 65_536;
/** The key, in a schema's metadata, of comment lines that go above a table in text. */
export const COMMENTS_KEY = 'hamtile.comments';

/** What a user can say about a file where detection would have to guess. */
export interface TableOptions {
  inputFormat?: string;
  delimiter?: string;
  header?: 'auto' | 'yes' | 'no';
  skipLines?: number;
  encoding?: string;
  worksheet?: string;
  qualityEncoding?: 'phred33' | 'phred64' | 'solexa';
  /** SAM tags that get a column even if the first records lack them. */
  tags?: string[];
  /** Gives the attributes of GFF and GTF no columns, which saves the pass that finds them. */
  withoutAttributes?: boolean;
}

/** A source with its compression and byte-order mark taken off, ready for the reader of its format. */
export interface OpenSource {
  name: string;
  bytes: ByteStream;
  options: TableOptions;
  /** This source's entry in the summary. Readers add what they detect. */
  findings: InputSummary;
  /** Adds a warning about this source to the summary, once however often it is called. */
  warn(message: string): void;
  /** Counts bytes that a reader unpacks itself against the limit on decompressed size, and throws past it. */
  countUnpacked(bytes: number): void;
  /** Whether getting the bytes failed or was cancelled, so that an error is not about what they hold. */
  hasFailed(): boolean;
  /** Has something released along with the source. */
  onClose(release: () => Promise<void>): void;
}

/** Some rows of a table. A reader may put off building a column until it is asked for. */
export interface TableBatch {
  size: number;
  /** The column at this position in the table's schema. */
  column(index: number): Data;
  /** Where a row came from, for error messages: `counts.csv line 12`. */
  place(row: number): string;
  /** Where rows were dropped and are still wanted: all of them, and the places of this batch's rows there. */
  withDropped?: { batch: TableBatch; kept: Int32Array };
}

export interface Table {
  schema: Schema;
  /** Read once. No batch is empty, unless it has `withDropped`. */
  batches: AsyncIterable<TableBatch>;
  /** The columns' meaning, where the format fixes it. A count of null says that no column holds counts. */
  roles?: { sequence?: string; count: string | null };
  /** True where the file gave its columns no names, so that they are called `column1`, `column2` and so on. */
  unnamed?: boolean;
  /** The header lines of an annotation file, each with its `#`. */
  comments?: string[];
}

export type TableReader = (source: OpenSource) => Promise<Table>;

export function toRecordBatch(schema: Schema, batch: Omit<TableBatch, 'place'>): RecordBatch {
  const children = schema.fields.map((_, index) => compact(batch.column(index)));
  return new RecordBatch(schema, makeData({ type: new Struct(schema.fields), length: batch.size, children }));
}

/** Columns that are already built, as batches of a moderate size. Their first row follows `rowsBefore` others. */
export function* sliceColumns(columns: Data[], size: number, name: string, rowsBefore: number): Generator<TableBatch> {
  for (let start = 0; start < size; start += BATCH_ROWS) {
    const length = Math.min(BATCH_ROWS, size - start);
    yield {
      size: length,
      column: (index) => (length === columns[index].length ? columns[index] : columns[index].slice(start, length)),
      place: (row) => `${name} row ${rowsBefore + start + row + 1}`,
    };
  }
}

export function textSchema(names: string[]): Schema {
  return new Schema(names.map((name) => new Field(name, new Utf8(), true)));
}
