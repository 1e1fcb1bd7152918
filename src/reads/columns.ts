import { type Data, Field, Schema, Uint64, Utf8 } from 'apache-arrow';
import { HamtileError } from '../errors.js';
import { toText } from '../formats/columns/cast.js';
import { countColumn } from '../formats/columns/count-column.js';
import { rowOfByte, utf8Data, validityOf, viewOf } from '../formats/columns/text-column.js';
import { splitHeaders } from '../formats/reads/headers.js';
import { pickReads, rowRange } from '../formats/reads/read-batch.js';
import { emptySpans, joinSpans, pickSpans, type Spans, spansOf } from '../formats/reads/spans.js';
import type { TableBatch } from '../formats/table.js';
import type { TextColumn } from '../sequences/rows.js';
import type { Reads } from './reads.js';

/** Which columns the reads of a lane become. */
export interface Layout {
  /** Of `name` and `description`, those that the input has. */
  headers: string[];
  fields: { name: string; holdsBases: boolean }[];
  /** The reads whose remains are `sequence`, `sequence2` and so on, with `quality` likewise. */
  templates: string[];
  hasQualities: boolean;
  fieldQualities?: boolean;
  hasCounts: boolean;
  /** The input's other columns, such as tags, with their positions in it. */
  others: { name: string; index: number }[];
}

/** The rows of a batch that were kept. */
interface Kept {
  reads: Reads;
  rows: Int32Array;
  place(row: number): string;
}

/** What a column that extraction works out holds for the reads that it dropped. Nothing stands for nulls. */
type Dropped = (reads: Reads) => Spans | null | undefined;

const NOTHING: Dropped = () => null;
const [SLASH, NINE] = Buffer.from('/9');
/** 0 for a byte that is no base. */
const UPPER_CASE = new Uint8Array(256);
for (const byte of Buffer.from('ABCDEFGHIJKLMNOPQRSTUVWXYZ')) [UPPER_CASE[byte], UPPER_CASE[byte | 32]] = [byte, byte];
for (const byte of Buffer.from('.-=*')) UPPER_CASE[byte] = byte;

/** Makes table batches of the rows that extraction kept. A column is built when it is asked for. */
export class ReadColumns {
  readonly schema: Schema;
  readonly #columns: { make(kept: Kept): Data; dropped?: Dropped }[] = [];

  constructor({ headers, fields, templates, hasQualities, fieldQualities, hasCounts, others }: Layout) {
    const schema: Field[] = [];
    const add = (name: string, make: (kept: Kept) => Data, dropped?: Dropped): void => {
      if (schema.some((field) => field.name === name)) return;
      schema.push(new Field(name, name === 'count' && hasCounts ? new Uint64() : new Utf8(), true));
      this.#columns.push({ make, dropped });
    };
    const describe = (name: string, label: string): void =>
      add(name, (kept) => utf8Data(gather(headerOf(kept.reads, label)[1], kept)));
    if (headers.includes('name'))
      add('name', (kept) => utf8Data(gather(fragmentNames(kept.reads, templates[0]), kept)));
    if (headers.includes('description')) describe('description', templates[0]);
    for (const { name, holdsBases } of fields) {
      add(
        name,
        (kept) => {
          const text = gather(kept.reads.fields.get(name)?.sequences(), kept);
          return utf8Data(holdsBases ? inUpperCase(text, kept.place) : text);
        },
        NOTHING,
      );
      if (fieldQualities && holdsBases && hasQualities) {
        add(`${name}_quality`, (kept) => utf8Data(gather(kept.reads.fields.get(name)?.qualities(), kept)), NOTHING);
      }
    }
    for (const [index, label] of templates.entries()) {
      const suffix = index === 0 ? '' : index + 1;
      if (headers.includes('description')) describe(`description${suffix}`, label);
      add(
        `sequence${suffix}`,
        (kept) => utf8Data(inUpperCase(gather(kept.reads.templates.get(label)?.sequences(), kept), kept.place)),
        (reads) => reads.given.get(label)?.sequences(),
      );
      if (hasQualities) {
        add(
          `quality${suffix}`,
          (kept) => qualityData(kept, label),
          (reads) => reads.given.get(label)?.qualities(),
        );
      }
    }
    if (hasCounts) {
      add('count', ({ reads: { records }, rows }) =>
        countColumn(new Float64Array(rows.length).map((_, row) => records.counts?.[rows[row]] ?? 1)),
      );
    }
    const given = others.map(({ name }) => name);
    for (const { name, index } of others) {
      let own = name;
      while (schema.some((field) => field.name === own) || (own !== name && given.includes(own))) own = `input_${own}`;
      add(own, ({ reads, rows }) => pickReads(reads.records, rows).column(index));
    }
    this.schema = new Schema(schema);
  }

  batch(reads: Reads, rows: Int32Array): TableBatch {
    const place = (row: number): string => reads.records.place(rows[row]);
    const kept = { reads, rows, place };
    return { size: rows.length, place, column: (index) => this.#columns[index].make(kept) };
  }

  /** Every read, of which `rows` were kept. A dropped one has null fields, and its bases as they were sequenced. */
  batchWithDropped(reads: Reads, rows: Int32Array): TableBatch {
    const [kept, all] = [this.batch(reads, rows), this.batch(reads, rowRange(0, reads.size))];
    const column = (index: number): Data => {
      const { dropped } = this.#columns[index];
      return dropped ? interleave(kept.column(index), rows, dropped(reads), reads.size) : all.column(index);
    };
    return { ...all, column };
  }
}

/** A column with `kept` at `rows`, and elsewhere `others` or nulls. */
function interleave(kept: Data, rows: Int32Array, others: Spans | null | undefined, size: number): Data {
  const text = spansOf(toText(kept));
  const own = emptySpans(text.bytes, size);
  const rest = others ? { ...others, ends: others.ends.slice() } : emptySpans(text.bytes, size);
  const isValid = new Uint8Array(size).fill(others ? 1 : 0);
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    own.starts[row] = text.starts[index];
    own.ends[row] = text.ends[index];
    rest.ends[row] = rest.starts[row];
    isValid[row] = Number(kept.getValid(index));
  }
  return utf8Data(
    joinSpans([own, rest]),
    validityOf(size, (row) => isValid[row] === 1),
  );
}

function headerOf(reads: Reads, label: string): [Spans, Spans] {
  return splitHeaders(reads.headers.get(label) ?? reads.records.headers);
}

/** Mates share a name, so it loses any `/1` or `/2`. */
function fragmentNames(reads: Reads, label: string): Spans {
  const [names] = headerOf(reads, label);
  const { bytes, starts, ends } = names;
  for (let row = 0; reads.given.size > 1 && row < reads.size; row++) {
    if (ends[row] - starts[row] > 2 && bytes[ends[row] - 2] === SLASH && bytes[ends[row] - 1] <= NINE) ends[row] -= 2;
  }
  return names;
}

function gather(spans: Spans | null | undefined, { reads, rows }: Kept): TextColumn {
  if (!spans) return joinSpans([emptySpans(new Uint8Array(), rows.length)]);
  return joinSpans([rows.length === reads.size ? spans : pickSpans(spans, rows)]);
}

/** Changes the column in place. */
export function inUpperCase(text: TextColumn, place: (row: number) => string): TextColumn {
  const { bytes } = text;
  for (let at = leadingCapitals(viewOf(bytes)); at < bytes.length; at++) {
    if (UPPER_CASE[bytes[at]] === 0) throw strayCharacter(text, at, 'a base', place);
    bytes[at] = UPPER_CASE[bytes[at]];
  }
  return text;
}

/** Counts four at a time. Adding 0x3f sets the top bit of a byte from A on, and adding 0x25 that of one past Z. */
function leadingCapitals(view: DataView): number {
  let at = 0;
  for (const last = view.byteLength - 4; at <= last; at += 4) {
    const four = view.getInt32(at, true);
    if ((four | ~(four + 0x3f3f3f3f) | (four + 0x25252525)) & 0x80808080) break;
  }
  return at;
}

function qualityData(kept: Kept, label: string): Data {
  const template = kept.reads.templates.get(label);
  const text = gather(template?.qualities(), kept);
  const { bytes, offsets } = text;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] < 33 || bytes[at] > 126) throw strayCharacter(text, at, 'a quality', kept.place);
  }
  const bases = template?.sequences();
  const isKnown = (row: number): boolean =>
    offsets[row + 1] > offsets[row] || bases?.starts[kept.rows[row]] === bases?.ends[kept.rows[row]];
  return utf8Data(text, validityOf(kept.rows.length, isKnown));
}

function strayCharacter(
  { bytes, offsets }: TextColumn,
  at: number,
  noun: string,
  place: (row: number) => string,
): Error {
  const row = rowOfByte({ bytes, offsets }, at);
  const shown = bytes[at] < 127 ? JSON.stringify(String.fromCharCode(bytes[at])) : 'a character outside ASCII';
  return new HamtileError('input', `${place(row)}: ${shown} is not ${noun}. Correct the record, or remove it.`);
}
