import { Field, type RecordBatch, Schema, Utf8 } from 'apache-arrow';
import { HamtileError } from '../../errors.js';
import { concatenateText, toText } from '../columns/cast.js';
import { takeText, textFromStrings, utf8Data } from '../columns/text-column.js';
import { toRecordBatch } from '../table.js';
import type { WritableTable } from '../write-table.js';
import { constantSpans, joinSpans, type Spans, spansOf } from './spans.js';

// A table of extracted reads says in its schema where FASTQ and FASTA output is to hold its fields, so that a result
// which was stored as Arrow can still be written that way.

/** Its value is `FieldPlaces` as JSON. The key carries the version. */
export const FIELD_PLACES_KEY = 'hamtile:field-places:1';

/** The fields in order. One with a tag goes after the name as `TAG:Z:value`, and one without into it as `_value`. */
export type FieldPlaces = { field: string; tag?: string }[];

/** Such a table as records of `name`, `description`, `sequence`, `quality` and `count`, with mates one after the other. */
export function withFieldsInHeaders(table: WritableTable): WritableTable {
  const { schema, batches } = table;
  const stored = schema.metadata.get(FIELD_PLACES_KEY);
  if (stored === undefined) return table;
  const places: FieldPlaces = JSON.parse(stored);
  const names: string[] = schema.fields.map(({ name }) => name);
  const mates = names.flatMap((name) => /^sequence(\d*)$/.exec(name)?.[1] ?? []);
  if (mates.length === 0) {
    const way = 'Keep some with T in --read-structure and with --keep-reads, or write a table';
    throw new HamtileError('usage', `No bases are left of the reads to write as records. ${way}.`);
  }
  const columns = ['name', 'description', 'sequence', ...['quality', 'count'].filter((name) => names.includes(name))];
  const records = new Schema(columns.map((name) => new Field(name, new Utf8(), true)));
  async function* rewritten(): AsyncGenerator<RecordBatch> {
    let before = 0;
    for await (const { data, numRows: size } of batches) {
      const fixed = (text: string): Spans => constantSpans(text, size);
      const cells = (name: string): Spans =>
        names.includes(name) ? spansOf(toText(data.children[names.indexOf(name)])) : fixed('');
      const numbers = (): Spans =>
        spansOf(textFromStrings(Array.from({ length: size }, (_, row) => `${before + row + 1}`)));
      const suffixes = places.flatMap(({ field, tag }) => (tag ? [] : [fixed('_'), cells(field)]));
      const tags = places.flatMap(({ field, tag }, index) =>
        tag ? [fixed(`${index > 0 ? '\t' : ''}${tag}:Z:`), cells(field)] : [],
      );
      const parts = (column: string, mate: string): Spans[] => {
        if (column === 'name') return [names.includes('name') ? cells('name') : numbers(), ...suffixes];
        // Aligners that copy tags from a header take nothing else there.
        if (column === 'description' && tags.length > 0) return tags;
        return [cells(column === 'count' ? column : column + mate)];
      };
      const order = new Int32Array(size * mates.length).map(
        (_, at) => (at % mates.length) * size + Math.floor(at / mates.length),
      );
      const children = columns.map((column) => {
        const text = concatenateText(mates.map((mate) => joinSpans(parts(column, mate))));
        return utf8Data(mates.length === 1 ? text : takeText(text, order));
      });
      yield toRecordBatch(records, { size: order.length, column: (index) => children[index] });
      before += size;
    }
  }
  return { schema: records, batches: rewritten() };
}
