import { HamtileError } from '../../errors.js';
import { asBuffer } from '../byte-stream.js';
import { copyBytes, viewOf } from '../columns/text-column.js';
import { type AlignmentHeader, type Alignments, referenceNames } from './alignment-table.js';
import {
  BASE_LETTERS,
  type BamAlignments,
  bamAlignments,
  FIELD,
  FIXED_BYTES,
  OPERATION_LETTERS,
} from './bam-records.js';
import { VALUE_BYTES } from './bam-tags.js';
import { emptySpans, type Spans, spanText } from './spans.js';

/** Turns SAM records into BAM's form. `tags` is what follows the fixed fields of each line. */
export type SamEncoder = (sam: Alignments, tags: Spans) => BamAlignments;

/** Bit i is set where the CIGAR operation i moves along the reference: M, D, N, = and X. */
export const ON_REFERENCE = 0b110001101;

const [TAB, CHARACTER, ARRAY, HEX, TEXT, INTEGER, FLOAT] = Buffer.from('\tABHZif');
const [SKIP, SOFT_CLIP] = [3, 4];
const BIN = 10;
const MAX_NAME = 254;
const MAX_OPERATIONS = 65_535;
/** The most that a byte of a CIGAR or a tag can grow by: `1M` and `,1` both become four bytes. */
const GROWTH = 2;
const BASE_CODES = new Uint8Array(256).fill(15);
for (const [code, letter] of BASE_LETTERS.entries()) [BASE_CODES[letter], BASE_CODES[letter | 32]] = [code, code];

export function samEncoder(header: AlignmentHeader): SamEncoder {
  const numberOf = new Map(header.references.map(({ name }, index) => [name, index]));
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
      let span = 0;
      for (let from = cigar.starts[row], length = 0; from < cigar.ends[row]; from++) {
        if (text[from] >= 48 && text[from] <= 57 && from + 1 < cigar.ends[row]) length = 10 * length + text[from] - 48;
        else {
          const operation = OPERATION_LETTERS.indexOf(text[from]);
          const isValid =
            operation >= 0 && operation < 9 && length < 2 ** 28 && text[from - 1] >= 48 && text[from - 1] <= 57;
          if (!isValid) throw fault(row, 'its CIGAR is not valid. Correct the record');
          at = bytes.writeUInt32LE(16 * length + operation, at);
          if ((ON_REFERENCE >> operation) & 1) span += length;
          length = 0;
        }
      }
      const baseCount = bases.ends[row] - bases.starts[row];
      const longCigar = at - cigarStart > 4 * MAX_OPERATIONS ? Buffer.from(bytes.subarray(cigarStart, at)) : null;
      if (longCigar) {
        at = bytes.writeUInt32LE((16 * baseCount + SOFT_CLIP) >>> 0, cigarStart);
        at = bytes.writeUInt32LE((16 * span + SKIP) >>> 0, at);
      }
      view.setUint16(start + FIELD.OPERATIONS, (at - cigarStart) / 4, true);

      for (let from = bases.starts[row], end = bases.ends[row]; from < end; from += 2) {
        bytes[at++] = (BASE_CODES[text[from]] << 4) | (from + 1 < end ? BASE_CODES[text[from + 1]] : 0);
      }
      if (quality.starts[row] === quality.ends[row]) bytes.fill(255, at, at + baseCount);
      else
        for (let base = 0, from = quality.starts[row]; base < baseCount; base++) bytes[at + base] = text[from++] - 33;
      at += baseCount;

      for (let from = tags.starts[row], to = from; from < tags.ends[row]; from = ++to) {
        while (to < tags.ends[row] && text[to] !== TAB) to++;
        at = encodeTag(text, from, to, bytes, at);
        if (at < 0) throw fault(row, 'a tag is not of the form NAME:TYPE:VALUE. Correct it');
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
      view.setUint16(start + BIN, binOf(positions[row] - 1, positions[row] - 2 + Math.max(1, span)), true);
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

/** The smallest bin of BAM's index that holds the first and the last position. Each level has bins 8 times as wide. */
function binOf(first: number, last: number): number {
  for (let shift = 14, binsAbove = 4681; binsAbove > 0; shift += 3, binsAbove >>= 3) {
    if (first >> shift === last >> shift) return binsAbove + (first >> shift);
  }
  return 0;
}

/** Returns where the tag ends in `bytes`, or -1 if it is not valid. */
function encodeTag(text: Buffer, from: number, to: number, bytes: Buffer, start: number): number {
  if (to - from < 5) return -1;
  const type = text[from + 3];
  bytes[start] = text[from];
  bytes[start + 1] = text[from + 1];
  bytes[start + 2] = type;
  let at = start + 3;
  if (type === TEXT || type === HEX || (type === CHARACTER && to - from === 6)) {
    for (let letter = from + 5; letter < to; letter++) bytes[at++] = text[letter];
    if (type !== CHARACTER) bytes[at++] = 0;
    return at;
  }
  const value = text.toString('latin1', from + 5, to);
  if (type === FLOAT) return encodeNumber(value, FLOAT, bytes, at);
  if (type === INTEGER) {
    const number = Number(value);
    const types = number < 0 ? 'csi' : 'CSI';
    const size = number < 0 ? -2 * number - 1 : number;
    bytes[start + 2] = types.charCodeAt(size < 2 ** 8 ? 0 : size < 2 ** 16 ? 1 : 2);
    return encodeNumber(value, bytes[start + 2], bytes, at);
  }
  const [elementType, ...elements] = value.split(',');
  if (type !== ARRAY || !/^[cCsSiIf]$/.test(elementType)) return -1;
  at = bytes.writeUInt32LE(elements.length, at + bytes.write(elementType, at));
  return elements.reduce((end, element) => (end < 0 ? end : encodeNumber(element, bytes[start + 3], bytes, end)), at);
}

function encodeNumber(text: string, type: number, bytes: Buffer, at: number): number {
  if (text === '') return -1;
  if (type === FLOAT) return bytes.writeFloatLE(Number(text.replace(/inf$/i, 'Infinity')), at);
  const number = Number(text);
  const size = VALUE_BYTES[type];
  // The signed types are the lower-case ones.
  const lowest = type >= 97 ? -(2 ** (8 * size - 1)) : 0;
  if (!Number.isInteger(number) || number < lowest || number >= lowest + 2 ** (8 * size)) return -1;
  return type >= 97 ? bytes.writeIntLE(number, at, size) : bytes.writeUIntLE(number, at, size);
}
