import { HamtileError } from '../../errors.js';
import { asBuffer } from '../byte-stream.js';
import { copyBytes, viewOf } from '../columns/text-column.js';
import { type AlignmentHeader, type Alignments, referenceNames } from './alignment-table.js';
import { cigarLength, ON_READ, ON_REFERENCE, OPERATION_LETTERS, SKIP, SOFT_CLIP } from './bam-cigar.js';
import { BASE_LETTERS, type BamAlignments, bamAlignments, FIELD, FIXED_BYTES } from './bam-records.js';
import { FLAG } from './read-batch.js';
import { encodeTag } from './sam-tags.js';
import { emptySpans, type Spans, spanText } from './spans.js';

/** Turns SAM records into BAM's form. `tags` is what follows the fixed fields of each line. */
export type SamEncoder = (sam: Alignments, tags: Spans) => BamAlignments;

const TAB = 9;
export const BIN = 10;
const MAX_NAME = 254;
const MAX_OPERATIONS = 65_535;
const MAX_OPERATION_LENGTH = 2 ** 28 - 1;
const MAX_REFERENCE_LENGTH = 2 ** 31 - 1;
const MAX_QUALITY = 93;
/** The most that a byte of a CIGAR or a tag can grow by: `1M` and `,1` both become four bytes. */
const GROWTH = 2;
export const BASE_CODES = new Uint8Array(256).fill(15);
for (const [code, letter] of BASE_LETTERS.entries()) [BASE_CODES[letter], BASE_CODES[letter | 32]] = [code, code];

export function samEncoder(header: AlignmentHeader, fileName: string): SamEncoder {
  const numberOf = numberReferences(header, fileName);
  const names = referenceNames(header);
  return (sam, tags) => {
    const { size, place } = sam;
    const [name, reference, cigar, mate, bases, quality] = (
      ['name', 'reference', 'cigar', 'mate_reference', 'sequence', 'quality'] as const
    ).map(sam.text);
    const [flags, positions, mapqs, matePositions, lengths] = (
      ['flag', 'position', 'mapq', 'mate_position', 'template_length'] as const
    ).map(sam.numbers);
    const text = asBuffer(tags.bytes);
    const source = viewOf(text);
    const bytes = Buffer.allocUnsafeSlow(GROWTH * text.length + 64 * size);
    const view = viewOf(bytes);
    const records = emptySpans(bytes, size);
    const fault = (row: number, cause: string): HamtileError => new HamtileError('input', `${place(row)}: ${cause}.`);
    const referenceNumber = (given: string, row: number): number => {
      const number = given === '' ? -1 : numberOf.get(given);
      if (number !== undefined) return number;
      throw fault(row, `the header has no @SQ line for "${given.slice(0, 60)}". Keep the header: samtools view -h`);
    };
    let at = 0;
    for (let row = 0; row < size; row++) {
      const start = at + 4;
      const nameLength = name.ends[row] - name.starts[row];
      if (nameLength > MAX_NAME) throw fault(row, `its name is past BAM's limit of ${MAX_NAME} characters. Shorten it`);
      at = start + FIXED_BYTES;
      copyBytes(source, name.starts[row], nameLength || 1, view, at);
      at += nameLength || 1;
      bytes[at++] = 0;
      bytes[start + FIELD.NAME_BYTES] = at - start - FIXED_BYTES;

      const cigarStart = at;
      for (let from = cigar.starts[row], length = 0; from < cigar.ends[row]; from++) {
        if (text[from] >= 48 && text[from] <= 57 && from + 1 < cigar.ends[row]) length = 10 * length + text[from] - 48;
        else {
          const operation = OPERATION_LETTERS.indexOf(text[from]);
          const isValid =
            operation >= 0 &&
            operation < 9 &&
            length <= MAX_OPERATION_LENGTH &&
            text[from - 1] >= 48 &&
            text[from - 1] <= 57;
          if (!isValid) throw fault(row, 'its CIGAR is not valid. Correct the record');
          at = bytes.writeUInt32LE(16 * length + operation, at);
          length = 0;
        }
      }
      const baseCount = bases.ends[row] - bases.starts[row];
      const span = cigarLength(view, cigarStart, at, ON_REFERENCE);
      const isUnmapped = (flags[row] & FLAG.unmapped) !== 0;
      const cigarBases = at > cigarStart && baseCount > 0 ? cigarLength(view, cigarStart, at, ON_READ) : baseCount;
      if (cigarBases !== baseCount && !isUnmapped) {
        throw fault(row, `it has ${baseCount} bases but its CIGAR has ${cigarBases}. Correct the record`);
      }
      const longCigar = at - cigarStart > 4 * MAX_OPERATIONS ? Buffer.from(bytes.subarray(cigarStart, at)) : null;
      if (longCigar) {
        if (span > MAX_OPERATION_LENGTH)
          throw fault(row, 'its alignment is longer than BAM can hold. Remove the record');
        at = bytes.writeUInt32LE(16 * baseCount + SOFT_CLIP, cigarStart);
        at = bytes.writeUInt32LE(16 * span + SKIP, at);
      }
      view.setUint16(start + FIELD.OPERATIONS, (at - cigarStart) / 4, true);

      for (let from = bases.starts[row], end = bases.ends[row]; from < end; from += 2) {
        bytes[at++] = (BASE_CODES[text[from]] << 4) | (from + 1 < end ? BASE_CODES[text[from + 1]] : 0);
      }
      if (quality.starts[row] === quality.ends[row]) bytes.fill(255, at, at + baseCount);
      for (let from = quality.starts[row], to = at; from < quality.ends[row]; from++, to++) {
        bytes[to] = text[from] - 33;
        if (bytes[to] > MAX_QUALITY) throw fault(row, 'its qualities are not all from "!" to "~". Correct the record');
      }
      at += baseCount;

      for (let from = tags.starts[row], to = from; from < tags.ends[row]; from = ++to) {
        while (to < tags.ends[row] && text[to] !== TAB) to++;
        at = encodeTag(text, from, to, bytes, at);
        if (at < 0) throw fault(row, 'a tag is not of the form NAME:TYPE:VALUE, with a value of that type. Correct it');
      }
      if (longCigar) {
        at = bytes.writeUInt32LE(longCigar.length / 4, at + bytes.write('CGBI', at));
        at += longCigar.copy(bytes, at);
      }

      const own = referenceNumber(spanText(reference, row), row);
      const mateName = mate.starts[row] === mate.ends[row] ? '' : spanText(mate, row);
      view.setInt32(start - 4, at - start, true);
      view.setInt32(start + FIELD.REFERENCE, own, true);
      view.setInt32(start + FIELD.POSITION, positions[row] - 1, true);
      bytes[start + FIELD.MAPQ] = mapqs[row];
      const last = positions[row] - 2 + (isUnmapped ? 1 : Math.max(1, span));
      view.setUint16(start + BIN, binOf(positions[row] - 1, last), true);
      view.setUint16(start + FIELD.FLAGS, flags[row], true);
      view.setInt32(start + FIELD.BASES, baseCount, true);
      view.setInt32(start + FIELD.MATE_REFERENCE, mateName === '=' ? own : referenceNumber(mateName, row), true);
      view.setInt32(start + FIELD.MATE_POSITION, matePositions[row] - 1, true);
      view.setInt32(start + FIELD.TEMPLATE_LENGTH, lengths[row], true);
      records.starts[row] = start;
      records.ends[row] = at;
    }
    return bamAlignments({ ...records, bytes: Buffer.from(bytes.subarray(0, at)) }, names, place);
  };
}

function numberReferences({ references }: AlignmentHeader, fileName: string): Map<string, number> {
  const numberOf = new Map<string, number>();
  for (const { name, length } of references) {
    const fault = (cause: string): HamtileError =>
      new HamtileError('input', `${fileName}: the @SQ line for "${name.slice(0, 60)}" ${cause}.`);
    if (name === '' || Number.isNaN(length)) throw fault('lacks SN or LN. Correct the header');
    if (numberOf.has(name)) throw fault('is there twice. Keep one');
    if (length > MAX_REFERENCE_LENGTH) {
      throw fault(`is past BAM's limit of ${MAX_REFERENCE_LENGTH} bases. Align to a genome that has it in parts`);
    }
    numberOf.set(name, numberOf.size);
  }
  return numberOf;
}

/** The smallest bin of BAM's index that holds the first and the last position. Each level has bins 8 times as wide. */
export function binOf(first: number, last: number): number {
  for (let shift = 14, binsAbove = 4681; binsAbove > 0; shift += 3, binsAbove >>= 3) {
    if (first >> shift === last >> shift) return binsAbove + (first >> shift);
  }
  return 0;
}
