import { HamtileError } from '../../errors.js';
import type { OpenSource, Table } from '../table.js';
import { LineReader } from '../text/lines.js';
import { plainRecordsOf } from './plain-fastq.js';
import { asPhred33, chooseEncoding, type QualityEncoding } from './quality-encoding.js';
import type { ReadRecords } from './read-batch.js';
import { RecordLines } from './record-lines.js';
import { sizedTable } from './sized-records.js';
import { SpanList } from './spans.js';

const [HASH, PLUS, AT_SIGN] = Buffer.from('#+@');

export function readFastq(source: OpenSource): Promise<Table> {
  return sizedTable(fastqRecords(source), true);
}

async function* fastqRecords(source: OpenSource): AsyncGenerator<ReadRecords> {
  const reader = new LineReader(source, true);
  const parser = new FastqParser(source.name);
  let encoding: QualityEncoding | undefined;
  let parsed = 0;
  for (let block = await reader.next(); block; block = await reader.next(block.length - parsed)) {
    const first = parser.recordsBefore + 1;
    const place = (row: number): string => `${source.name} record ${first + row}`;
    const lines = new RecordLines(block);
    parsed = parser.parse(lines, reader.ended);
    if (parser.headers.size === 0) continue;
    parser.recordsBefore += parser.headers.size;
    const sequences = parser.sequences.take(lines.bytes);
    const qualities = parser.qualities.take(lines.bytes);
    encoding ??= chooseEncoding(qualities, source);
    yield {
      headers: parser.headers.take(lines.bytes),
      sequences: () => sequences,
      qualities: asPhred33(qualities, encoding, place),
      counts: null,
      flags: null,
      place,
    };
  }
}

class FastqParser {
  /** The records of earlier blocks. */
  recordsBefore = 0;
  readonly headers = new SpanList();
  readonly sequences = new SpanList();
  readonly qualities = new SpanList();
  readonly #file: string;

  constructor(file: string) {
    this.#file = file;
  }

  /** Adds the block's whole records to the lists, and returns where the unfinished one starts. */
  parse(lines: RecordLines, isLastBlock: boolean): number {
    const block = lines.bytes;
    const takePlainRecords = plainRecordsOf(block, [this.headers, this.sequences, this.qualities]);
    for (;;) {
      const start = takePlainRecords(lines.next);
      lines.next = start;
      let mark = lines.advance();
      while (mark === HASH) mark = lines.advance();
      if (mark < 0) return block.length;
      if (mark !== AT_SIGN) {
        throw this.#damaged(`a FASTQ record starts with "@", but this one starts with ${lines.excerpt()}`);
      }
      if (this.#anyRecord(lines)) continue;
      if (isLastBlock) throw this.#damaged('the file ends inside this record, so it is cut off');
      return start;
    }
  }

  /** Takes the record whose header is the current line, however it is padded or wrapped. False if it is unfinished. */
  #anyRecord(lines: RecordLines): boolean {
    const headerStart = lines.afterMarker();
    const headerEnd = lines.end;
    const start = lines.next;
    let end = start;
    let sequenceLines = 0;
    for (let mark = lines.advance(); mark !== PLUS; mark = lines.advance(), sequenceLines++) {
      if (mark < 0) return false;
      if (mark === AT_SIGN) throw this.#damaged('the "+" line is missing');
      end = lines.moveTo(end);
    }
    const bases = end - start;
    const qualityStart = lines.next;
    let qualityEnd = qualityStart;
    // A quality line may start with "@", so only its length tells where it ends. It is wrapped only if the bases are.
    for (let line = 0; qualityEnd - qualityStart < bases && (line === 0 || sequenceLines > 1); line++) {
      if (lines.advance() < 0) return false;
      qualityEnd = lines.moveTo(qualityEnd);
    }
    if (qualityEnd - qualityStart !== bases) {
      throw this.#damaged(`it has ${bases} bases but ${qualityEnd - qualityStart} qualities`);
    }
    this.headers.add(headerStart, headerEnd);
    this.sequences.add(start, end);
    this.qualities.add(qualityStart, qualityEnd);
    return true;
  }

  #damaged(cause: string): HamtileError {
    const way = 'Copy the file again, or remove the record';
    return new HamtileError(
      'input',
      `${this.#file} record ${this.recordsBefore + this.headers.size + 1}: ${cause}. ${way}.`,
    );
  }
}
