import { HamtileError } from '../../errors.js';
import { describeBytes, MAX_LINE_BYTES } from '../limits.js';
import type { OpenSource, Table } from '../table.js';
import { type AlignmentHeader, type Alignments, alignmentTable, referenceNames } from './alignment-table.js';
import { bamAlignments, FIXED_BYTES } from './bam-records.js';
import { SpanList, type Spans } from './spans.js';

const BLOCK_BYTES = 512 * 1024;

export async function readBam(source: OpenSource): Promise<Table> {
  const header = await readHeader(source);
  return alignmentTable(bamRecords(source, referenceNames(header)), source, header);
}

async function readHeader({ bytes: stream, name }: OpenSource): Promise<AlignmentHeader> {
  let headerBytes = 0;
  const take = async (size: number): Promise<Buffer> => {
    headerBytes += size;
    if (headerBytes > MAX_LINE_BYTES) throw tooLong(`${name}: the BAM header`);
    const bytes = await stream.take(size);
    if (bytes.length === size) return bytes;
    throw new HamtileError('input', `${name}: the file ends inside the BAM header, so it is cut off. Copy it again.`);
  };
  const start = await take(8);
  if (start.toString('latin1', 0, 4) !== 'BAM\x01') {
    throw new HamtileError('input', `${name}: not a BAM file. Leave out --input-format to have its format detected.`);
  }
  const [text] = (await take(start.readUInt32LE(4))).toString('latin1').split('\0', 1);
  const references: AlignmentHeader['references'] = [];
  for (let left = (await take(4)).readUInt32LE(); left > 0; left--) {
    // The name and its closing zero are followed by the sequence's length.
    const entry = await take((await take(4)).readUInt32LE() + 4);
    if (entry.length < 6) throw new HamtileError('input', `${name}: the BAM header is damaged. Copy the file again.`);
    references.push({
      name: entry.toString('utf8', 0, entry.length - 5),
      length: entry.readUInt32LE(entry.length - 4),
    });
  }
  return { text, references };
}

async function* bamRecords(source: OpenSource, references: Spans): AsyncGenerator<Alignments> {
  const records = new SpanList();
  let recordsBefore = 0;
  for (let needed = 4; ; ) {
    const first = recordsBefore + 1;
    const place = (row: number): string => `${source.name} record ${first + row}`;
    const block = await source.bytes.look(Math.max(needed, BLOCK_BYTES));
    if (block.length === 0) return;
    if (block.length < needed) {
      throw new HamtileError(
        'input',
        `${place(0)}: the file ends inside this record, so it is cut off. Copy it again.`,
      );
    }
    let start = 0;
    for (needed = 4; start + 4 <= block.length; needed = 4) {
      needed = 4 + block.readUInt32LE(start);
      if (needed > MAX_LINE_BYTES) throw tooLong(`${place(records.size)}: the record`);
      if (needed < 4 + FIXED_BYTES) {
        throw new HamtileError('input', `${place(records.size)}: the record is damaged. Copy the file again.`);
      }
      if (start + needed > block.length) break;
      records.add(start + 4, start + needed);
      start += needed;
    }
    source.bytes.skip(start);
    recordsBefore += records.size;
    if (records.size > 0) yield bamAlignments(records.take(block), references, place);
  }
}

function tooLong(subject: string): HamtileError {
  const limit = describeBytes(MAX_LINE_BYTES);
  return new HamtileError('limit', `${subject} is longer than the limit of ${limit}. The file may be damaged.`);
}
