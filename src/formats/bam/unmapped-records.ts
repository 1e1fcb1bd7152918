import { HamtileError } from '../../errors.js';
import { copyBytes, viewOf } from '../columns/text-column.js';
import { FIELD, FIXED_BYTES } from '../reads/bam-records.js';
import { TEXT_TAG } from '../reads/bam-tags.js';
import { FLAG } from '../reads/read-batch.js';
import { BASE_CODES, BIN, binOf } from '../reads/sam-to-bam.js';
import { type Spans, spanText } from '../reads/spans.js';

/** What every record starts with: its length, and the fixed fields of a read that has no place. */
const HEAD = Buffer.alloc(4 + FIXED_BYTES);
for (const field of [FIELD.REFERENCE, FIELD.POSITION, FIELD.MATE_REFERENCE, FIELD.MATE_POSITION])
  HEAD.writeInt32LE(-1, 4 + field);
HEAD.writeUInt16LE(binOf(-1, -1), 4 + BIN);
HEAD.writeUInt16LE(FLAG.unmapped, 4 + FIELD.FLAGS);

/** Reads with names of 1 to 254 bytes, and a Phred+33 quality for each base. A tag is left out where it is empty. */
export interface TaggedReads {
  names: Spans;
  sequences: Spans;
  qualities: Spans;
  tags: Record<string, Spans>;
}

/** The reads of the file `source` as records in BAM's form. */
export function unmappedRecords({ names, sequences, qualities, tags }: TaggedReads, source: string): Uint8Array {
  const size = names.starts.length;
  const keys = Object.keys(tags).map((name) => Buffer.from(name).readUInt16LE());
  const values = Object.values(tags);
  let room = HEAD.length * size;
  for (const { starts, ends } of [names, sequences, qualities, ...values])
    for (let row = 0; row < size; row++) room += 4 + ends[row] - starts[row];
  const bytes = Buffer.allocUnsafe(room);
  const [view, nameView, scoreView] = [bytes, names.bytes, qualities.bytes].map(viewOf);
  const valueViews = values.map((column) => viewOf(column.bytes));
  let at = 0;
  for (let row = 0; row < size; row++) {
    const start = at + 4;
    const nameLength = names.ends[row] - names.starts[row];
    const length = sequences.ends[row] - sequences.starts[row];
    bytes.set(HEAD, at);
    bytes[start + FIELD.NAME_BYTES] = nameLength + 1;
    view.setInt32(start + FIELD.BASES, length, true);
    copyBytes(nameView, names.starts[row], nameLength, view, start + FIXED_BYTES);
    at = start + FIXED_BYTES + nameLength;
    bytes[at++] = 0;
    packBases(sequences.bytes, sequences.starts[row], length, bytes, at);
    at += (length + 1) >> 1;
    if (!copyScores(scoreView, qualities.starts[row], length, view, at)) {
      const cause = `the qualities of "${spanText(names, row)}" are not all from "!" to "~"`;
      throw new HamtileError('input', `${source}: ${cause}. Correct the record.`);
    }
    at += length;
    for (let index = 0; index < keys.length; index++) {
      const { starts, ends } = values[index];
      if (starts[row] === ends[row]) continue;
      view.setUint16(at, keys[index], true);
      bytes[at + 2] = TEXT_TAG;
      copyBytes(valueViews[index], starts[row], ends[row] - starts[row], view, at + 3);
      at += 3 + ends[row] - starts[row];
      bytes[at++] = 0;
    }
    view.setInt32(start - 4, at - start, true);
  }
  return bytes.subarray(0, at);
}

function packBases(letters: Uint8Array, start: number, length: number, into: Uint8Array, at: number): void {
  const codes = BASE_CODES;
  let from = start;
  let to = at;
  for (const last = start + length - 1; from < last; from += 2)
    into[to++] = (codes[letters[from]] << 4) | codes[letters[from + 1]];
  if (length & 1) into[to] = codes[letters[from]] << 4;
}

/** Lowers four qualities at once. One that is out of range sets a byte's top bit, when lowered or when raised by one. */
function copyScores(from: DataView, start: number, length: number, to: DataView, at: number): boolean {
  let tops = 0;
  let index = 0;
  for (; index + 4 <= length; index += 4) {
    const four = from.getInt32(start + index, true);
    tops |= (four - 0x21212121) | (four + 0x01010101);
    to.setInt32(at + index, (four - 0x21212121) | 0, true);
  }
  for (; index < length; index++) {
    const one = from.getUint8(start + index);
    tops |= (one - 33) | (one + 1);
    to.setUint8(at + index, one - 33);
  }
  return (tops & 0x80808080) === 0;
}
