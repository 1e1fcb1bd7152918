import { HamtileError } from '../../errors.js';
import { asBuffer } from '../byte-stream.js';
import { type Alignments, type NumberField, type TextField, tagKey } from './alignment-table.js';
import { OPERATION_LETTERS, SOFT_CLIP } from './bam-cigar.js';
import { TEXT_TAG, tagEnd, writeTag, writeTagValue } from './bam-tags.js';
import { FLAG, once } from './read-batch.js';
import { doubled, emptySpans, type Spans } from './spans.js';
import { TextBuilder } from './text-builder.js';

// A record is these fixed fields, then the name with a closing zero, the CIGAR at 4 bytes an operation, the bases at
// two a byte, a quality byte for each base, and the tags.
const REFERENCE = 0;
const POSITION = 4;
const NAME_BYTES = 8;
const MAPQ = 9;
const OPERATIONS = 12;
const FLAGS = 14;
const BASES = 16;
const MATE_REFERENCE = 20;
const MATE_POSITION = 24;
const TEMPLATE_LENGTH = 28;
export const FIXED_BYTES = 32;
export const FIELD = {
  REFERENCE,
  POSITION,
  NAME_BYTES,
  MAPQ,
  OPERATIONS,
  FLAGS,
  BASES,
  MATE_REFERENCE,
  MATE_POSITION,
  TEMPLATE_LENGTH,
};

export const BASE_LETTERS = Buffer.from('=ACMGRSVTWYHKDBN');
const NO_QUALITY = 255;
const STAR = 42;
const LONG_CIGAR = tagKey('CG');

/** Records in BAM's own form, to read in place. Offsets are into `view`, which covers `records.bytes`. */
export interface BamAlignments extends Alignments {
  /** Each follows its 4-byte length. */
  records: Spans;
  view: DataView;
  /** A field of `FIELD`. References and positions count from 0, and are -1 where missing. */
  int32(row: number, field: number): number;
  flags(row: number): number;
  /** By its flag, or for want of a reference or a position. */
  isUnmapped(row: number): boolean;
  /** Where its CIGAR is, however long. */
  operationsStart(row: number): number;
  operationsEnd(row: number): number;
  /** Where the tag with this `tagKey` starts, or -1. */
  findTag(row: number, key: number): number;
}

/** Where the tags of the record at `start` begin. */
export function tagsStartAt(view: DataView, start: number): number {
  const bases = view.getInt32(start + BASES, true);
  const cigarEnd = FIXED_BYTES + view.getUint8(start + NAME_BYTES) + 4 * view.getUint16(start + OPERATIONS, true);
  return start + cigarEnd + Math.ceil(bases / 2) + bases;
}

/** Decodes the fields of BAM records as they are asked for. `records` leaves out the length before each. */
export function bamAlignments(records: Spans, references: Spans, place: (row: number) => string): BamAlignments {
  const { starts, ends } = records;
  const bytes = asBuffer(records.bytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const size = starts.length;
  const damaged = (row: number): HamtileError =>
    new HamtileError('input', `${place(row)}: the record is damaged. Copy the file again.`);
  const int32 = (row: number, field: number): number => view.getInt32(starts[row] + field, true);
  const uint16 = (row: number, field: number): number => view.getUint16(starts[row] + field, true);
  const cigarStart = (row: number): number => starts[row] + FIXED_BYTES + bytes[starts[row] + NAME_BYTES];
  const basesStart = (row: number): number => cigarStart(row) + 4 * uint16(row, OPERATIONS);
  const qualityStart = (row: number): number => basesStart(row) + Math.ceil(int32(row, BASES) / 2);
  const tagsStart = (row: number): number => tagsStartAt(view, starts[row]);
  const keyAt = (at: number): number => view.getUint16(at, true);
  const nextTag = (row: number, at: number): number => {
    const end = tagEnd(bytes, at, ends[row]);
    if (end < 0) throw damaged(row);
    return end;
  };
  /** From `firsts[row]` on, `places` has where each of the record's tags starts, and then where the record ends. */
  const tagIndex = once(() => {
    const firsts = new Int32Array(size + 1);
    let places: Int32Array = new Int32Array(12 * size);
    for (let row = 0, count = 0; row < size; row++) {
      for (let at = tagsStart(row); ; at = nextTag(row, at)) {
        if (count === places.length) places = doubled(places);
        places[count++] = at;
        if (at === ends[row]) break;
      }
      firsts[row + 1] = count;
    }
    return { firsts, places };
  });
  /** The tag's index in `places`, or -1. */
  const indexOfTag = (row: number, key: number): number => {
    const { firsts, places } = tagIndex();
    for (let tag = firsts[row]; tag < firsts[row + 1] - 1; tag++) if (keyAt(places[tag]) === key) return tag;
    return -1;
  };
  const findTag = (row: number, key: number): number => {
    const tag = indexOfTag(row, key);
    return tag < 0 ? -1 : tagIndex().places[tag];
  };
  /** A CIGAR of over 65,535 operations is kept in the tag CG, and the record's own clips the whole read. */
  const longCigar = (row: number): number => {
    if (uint16(row, OPERATIONS) === 0) return -1;
    if (view.getUint32(cigarStart(row), true) !== int32(row, BASES) * 16 + SOFT_CLIP) return -1;
    const at = findTag(row, LONG_CIGAR);
    return at >= 0 && /^B[Ii]$/.test(bytes.toString('latin1', at + 2, at + 4)) ? at : -1;
  };
  const operationsStart = (row: number): number => {
    const tag = longCigar(row);
    return tag < 0 ? cigarStart(row) : tag + 8;
  };
  const operationsEnd = (row: number): number => {
    const tag = longCigar(row);
    return tag < 0 ? basesStart(row) : nextTag(row, tag);
  };
  /** The values where they are, or null if one is not stored as text. */
  const textTag = (key: number): Spans | null => {
    const { places } = tagIndex();
    const values = emptySpans(bytes, size);
    for (let row = 0; row < size; row++) {
      const tag = indexOfTag(row, key);
      if (tag < 0) continue;
      if (bytes[places[tag] + 2] !== TEXT_TAG) return null;
      values.starts[row] = places[tag] + 3;
      values.ends[row] = places[tag + 1] - 1;
    }
    return values;
  };
  const eachTag = (row: number, visit: (start: number, end: number) => void): void => {
    const cigar = longCigar(row);
    for (let at = tagsStart(row); at < ends[row]; ) {
      const end = nextTag(row, at);
      if (at !== cigar) visit(at, end);
      at = end;
    }
  };

  const isReference = (index: number): boolean => index >= -1 && index < references.starts.length;
  const names = emptySpans(bytes, size);
  for (let row = 0; row < size; row++) {
    const isWhole = bytes[starts[row] + NAME_BYTES] > 0 && int32(row, BASES) >= 0 && tagsStart(row) <= ends[row];
    const isPlaced = isReference(int32(row, REFERENCE)) && isReference(int32(row, MATE_REFERENCE));
    if (!isWhole || !isPlaced) throw damaged(row);
    const start = starts[row] + FIXED_BYTES;
    let end = cigarStart(row);
    // Some writers pad the name with more zeros than its closing one.
    while (end > start && bytes[end - 1] === 0) end--;
    names.starts[row] = start;
    names.ends[row] = end === start + 1 && bytes[start] === STAR ? start : end;
  }

  const referenceNames = (field: number): Spans =>
    TextBuilder.rows(size, (row, text) => {
      const index = int32(row, field);
      if (index < 0) return;
      if (field === MATE_REFERENCE && index === int32(row, REFERENCE)) text.ascii('=');
      else text.copy(references.bytes, references.starts[index], references.ends[index]);
    });
  /** A byte for each base, of which `write` fills as many as it returns. */
  const perBase = (write: (row: number, bases: number, into: Uint8Array, to: number) => number): Spans => {
    let length = 0;
    for (let row = 0; row < size; row++) length += int32(row, BASES);
    const spans = emptySpans(Buffer.allocUnsafeSlow(length), size);
    for (let row = 0, to = 0; row < size; row++) {
      spans.starts[row] = to;
      to += write(row, int32(row, BASES), spans.bytes, to);
      spans.ends[row] = to;
    }
    return spans;
  };
  const texts: Record<TextField, () => Spans> = {
    name: () => names,
    reference: () => referenceNames(REFERENCE),
    mate_reference: () => referenceNames(MATE_REFERENCE),
    cigar: () =>
      TextBuilder.rows(size, (row, text) => {
        for (let at = operationsStart(row), end = operationsEnd(row); at < end; at += 4) {
          text.integer(view.getUint32(at, true) >>> 4);
          text.byte(OPERATION_LETTERS[bytes[at] & 15]);
        }
      }),
    sequence: once(() =>
      perBase((row, bases, into, to) => {
        const from = basesStart(row);
        for (let base = 0; base < bases; base++) {
          into[to + base] = BASE_LETTERS[(bytes[from + (base >> 1)] >> (base & 1 ? 0 : 4)) & 15];
        }
        return bases;
      }),
    ),
    quality: once(() =>
      perBase((row, bases, into, to) => {
        const from = qualityStart(row);
        if (bytes[from] === NO_QUALITY) return 0;
        for (let base = 0; base < bases; base++) into[to + base] = 33 + Math.min(93, bytes[from + base]);
        return bases;
      }),
    ),
  };
  const numbers: Record<NumberField, (row: number) => number> = {
    flag: (row) => uint16(row, FLAGS),
    position: (row) => int32(row, POSITION) + 1,
    mapq: (row) => bytes[starts[row] + MAPQ],
    mate_position: (row) => int32(row, MATE_POSITION) + 1,
    template_length: (row) => int32(row, TEMPLATE_LENGTH),
  };
  const alignments: BamAlignments = {
    size,
    place,
    records,
    view,
    int32,
    flags: numbers.flag,
    isUnmapped: (row) =>
      (uint16(row, FLAGS) & FLAG.unmapped) !== 0 || int32(row, REFERENCE) < 0 || int32(row, POSITION) < 0,
    operationsStart,
    operationsEnd,
    findTag,
    asBam: () => alignments,
    text: (field) => texts[field](),
    numbers(field) {
      const [values, read] = [new Int32Array(size), numbers[field]];
      for (let row = 0; row < size; row++) values[row] = read(row);
      return values;
    },
    tagNames(row) {
      const found: string[] = [];
      eachTag(row, (start) => found.push(bytes.toString('latin1', start, start + 2)));
      return found;
    },
    tag(name) {
      const key = tagKey(name);
      return (
        textTag(key) ??
        TextBuilder.rows(size, (row, text) => {
          const at = findTag(row, key);
          if (at >= 0) writeTagValue(bytes, at, nextTag(row, at), text);
        })
      );
    },
    otherTags: (known) =>
      TextBuilder.rows(size, (row, text) => {
        let written = 0;
        eachTag(row, (start, end) => {
          if (!known.has(keyAt(start))) writeTag(bytes, start, end, written++ === 0, text);
        });
      }),
  };
  return alignments;
}
