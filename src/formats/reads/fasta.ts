import { HamtileError } from '../../errors.js';
import type { OpenSource, Table } from '../table.js';
import { LineReader } from '../text/lines.js';
import type { ReadRecords } from './read-batch.js';
import { RecordLines } from './record-lines.js';
import { sizedTable } from './sized-records.js';
import { SpanList } from './spans.js';

const HEADER_MARK = 62;
const SEMICOLON = 59;
const HASH = 35;

export function readFasta(source: OpenSource): Promise<Table> {
  return sizedTable(fastaRecords(source), false);
}

async function* fastaRecords(source: OpenSource): AsyncGenerator<ReadRecords> {
  const reader = new LineReader(source);
  const headers = new SpanList();
  const sequences = new SpanList();
  let recordsBefore = 0;
  let parsed = 0;
  for (let block = await reader.next(); block; block = await reader.next(block.length - parsed)) {
    const first = recordsBefore + 1;
    const place = (row: number): string => `${source.name} record ${first + row}`;
    const lines = new RecordLines(block);
    parsed = parseBlock(lines, reader.ended, headers, sequences, place);
    if (headers.size === 0) continue;
    recordsBefore += headers.size;
    const bases = sequences.take(lines.bytes);
    yield {
      headers: headers.take(lines.bytes),
      sequences: () => bases,
      qualities: () => null,
      counts: null,
      flags: null,
      place,
    };
  }
}

/** Adds the block's whole records to the lists, and returns where the unfinished one starts. */
function parseBlock(
  lines: RecordLines,
  isLastBlock: boolean,
  headers: SpanList,
  sequences: SpanList,
  place: (row: number) => string,
): number {
  let mark = lines.advance();
  while (mark === SEMICOLON || mark === HASH) mark = lines.advance();
  if (mark >= 0 && mark !== HEADER_MARK) {
    const cause = `a FASTA record starts with ">", but this line starts with ${lines.excerpt()}`;
    throw new HamtileError('input', `${place(0)}: ${cause}. Remove it, or set --input-format.`);
  }
  while (mark === HEADER_MARK) {
    const recordStart = lines.start;
    const headerStart = lines.afterMarker();
    const headerEnd = lines.end;
    const start = lines.next;
    let end = start;
    for (mark = lines.advance(); mark >= 0 && mark !== HEADER_MARK; mark = lines.advance()) {
      if (mark !== SEMICOLON && mark !== HASH) end = lines.moveTo(end);
    }
    if (mark < 0 && !isLastBlock) return recordStart;
    headers.add(headerStart, headerEnd);
    sequences.add(start, lines.closeUp(start, end));
  }
  return lines.bytes.length;
}
