import { isUtf8 } from 'node:buffer';
import { type Data, Field, Int32, makeData, Schema, Utf8 } from 'apache-arrow';
import { HamtileError } from '../../errors.js';
import { textFromStrings } from '../columns/text-column.js';
import type { OpenSource, Table } from '../table.js';
import type { BamAlignments } from './bam-records.js';
import { TAG_NAME } from './formats.js';
import { type ReadBatch, resumed } from './read-batch.js';
import { joinSpans, type Spans, spansOf } from './spans.js';

const TEXT_FIELDS = ['name', 'reference', 'cigar', 'mate_reference', 'sequence', 'quality'] as const;
export type TextField = (typeof TEXT_FIELDS)[number];
export type NumberField = 'flag' | 'position' | 'mapq' | 'mate_position' | 'template_length';

const FIXED_FIELDS: (TextField | NumberField)[] = [
  'name',
  'flag',
  'reference',
  'position',
  'mapq',
  'cigar',
  'mate_reference',
  'mate_position',
  'template_length',
  'sequence',
  'quality',
];
/** Tags that occur in this many records at the start of a file get a column. */
const TAG_SAMPLE = 1000;

/** SAM or BAM records, with every value as SAM writes it, except that a missing text (`*`) is empty. */
export interface Alignments {
  size: number;
  text(field: TextField): Spans;
  numbers(field: NumberField): Int32Array;
  tagNames(row: number): string[];
  /** The values of one tag, empty where a record lacks it. */
  tag(name: string): Spans;
  /** Each record's tags other than `known`, as `NAME:TYPE:VALUE` with tabs between them. */
  otherTags(known: Set<number>): Spans;
  place(row: number): string;
  asBam(): BamAlignments;
}

export interface AlignmentHeader {
  /** The lines that start with `@`, with a character for each byte. */
  text: string;
  references: { name: string; length: number }[];
}

/** What a table of SAM or BAM, and each of its batches, has beyond other tables. */
export type AlignmentTable = Table & { alignmentHeader: AlignmentHeader };
export type AlignmentBatch = ReadBatch & Pick<Alignments, 'asBam'>;

export function isAlignmentTable(table: Table): table is AlignmentTable {
  return 'alignmentHeader' in table;
}

export function referenceNames({ references }: AlignmentHeader): Spans {
  return spansOf(textFromStrings(references.map(({ name }) => name)));
}

/** The two characters of a tag's name as one number. */
export function tagKey(name: string): number {
  return name.charCodeAt(0) | (name.charCodeAt(1) << 8);
}

/** A table of the eleven fixed fields, a column for each tag, and `tags` for any that turn up later. */
export async function alignmentTable(
  records: AsyncGenerator<Alignments>,
  source: OpenSource,
  alignmentHeader: AlignmentHeader,
): Promise<AlignmentTable> {
  const sample: Alignments[] = [];
  const tags = new Set<string>();
  let next = await records.next();
  for (let seen = 0; !next.done; next = await records.next()) {
    for (let row = 0; row < next.value.size && seen < TAG_SAMPLE; row++, seen++) {
      for (const name of next.value.tagNames(row)) if (TAG_NAME.test(name)) tags.add(name);
    }
    if (seen === TAG_SAMPLE) break;
    sample.push(next.value);
  }
  for (const name of source.options.tags ?? []) {
    if (!TAG_NAME.test(name)) throw new HamtileError('usage', `--tags "${name}": a tag has two characters, as in CB.`);
    tags.add(name);
  }
  const names = [...FIXED_FIELDS, ...tags, 'tags'];
  const isNumber = (name: string): boolean => FIXED_FIELDS.some((field) => field === name) && !isTextField(name);
  const known = new Set([...tags].map(tagKey));
  const column = (batch: Alignments, name: string): Data => {
    if (isNumber(name)) return makeData({ type: new Int32(), data: batch.numbers(name as NumberField) });
    if (isTextField(name)) return textOrNull(batch.text(name), batch);
    return textOrNull(name === 'tags' ? batch.otherTags(known) : batch.tag(name), batch);
  };
  const asReads = (batch: Alignments): AlignmentBatch => ({
    asBam: batch.asBam,
    size: batch.size,
    place: batch.place,
    column: (index) => column(batch, names[index]),
    headers: batch.text('name'),
    sequences: () => batch.text('sequence'),
    qualities: () => batch.text('quality'),
    counts: null,
    flags: new Uint16Array(batch.numbers('flag')),
  });
  async function* batches(): AsyncGenerator<ReadBatch> {
    for (const batch of sample.splice(0)) yield asReads(batch);
    for await (const batch of resumed(next, records)) yield asReads(batch);
  }
  const fields = names.map((name) => new Field(name, isNumber(name) ? new Int32() : new Utf8(), true));
  return {
    schema: new Schema(fields),
    batches: batches(),
    roles: { sequence: 'sequence', count: null },
    alignmentHeader,
  };
}

function isTextField(name: string): name is TextField {
  return TEXT_FIELDS.some((field) => field === name);
}

function textOrNull(spans: Spans, batch: Alignments): Data<Utf8> {
  const { bytes, offsets } = joinSpans([spans]);
  const length = batch.size;
  const nullBitmap = new Uint8Array((length + 7) >> 3);
  const isValid = isUtf8(bytes);
  let nullCount = 0;
  for (let row = 0; row < length; row++) {
    if (offsets[row] === offsets[row + 1]) nullCount++;
    else nullBitmap[row >> 3] |= 1 << (row & 7);
    if (!isValid && !isUtf8(bytes.subarray(offsets[row], offsets[row + 1]))) {
      throw new HamtileError('input', `${batch.place(row)}: it holds text that is not UTF-8. Copy the file again.`);
    }
  }
  return makeData({ type: new Utf8(), length, nullCount, nullBitmap, valueOffsets: offsets, data: bytes });
}
