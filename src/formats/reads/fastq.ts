import { HamtileError } from '../../errors.js';
import { viewOf } from '../columns/text-column.js';
import type { OpenSource, Table } from '../table.js';
import { LineReader } from '../text/lines.js';
import { asPhred33, chooseEncoding, type QualityEncoding } from './quality-encoding.js';
import type { ReadRecords } from './read-batch.js';
import { RecordLines } from './record-lines.js';
import { sizedTable } from './sized-records.js';
import { SpanList } from './spans.js';

const [LINE_FEED, SPACE, HASH, PLUS, AT_SIGN] = Buffer.from('\n #+@');

/** Below this, a loop finds the ends of a record's lines sooner than calls of `indexOf` do. */
const SHORT_RECORD_BYTES = 256;

export function readFastq(source: OpenSource): Promise<Table> {
  return sizedTable(fastqRecords(source), true);
}

async function* fastqRecords(source: OpenSource): AsyncGenerator<ReadRecords> {
  const reader = new LineReader(source, true);
  const parser = new FastqParser(source.name);
  let encoding: QualityEncoding | undefined;
  let parsed = 0;
  for (let block = await reader.next(); block; block = await reader.next(block.length - parsed)) {
    const first = parser.records + 1;
    const place = (row: number): string => `${source.name} record ${first + row}`;
    const lines = new RecordLines(block);
    parsed = parser.parse(lines, reader.ended);
    if (parser.headers.size === 0) continue;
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
  records = 0;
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
    for (;;) {
      const start = this.#plainRecords(block, lines.next);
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

  /** Takes records for as long as they are four lines with no padding, and returns where it stopped. */
  #plainRecords(block: Buffer, from: number): number {
    const words = viewOf(block);
    let start = from;
    let isShort = false;
    while (start < block.length && block[start] === AT_SIGN && block[start + 1] > SPACE) {
      const headerEnd = lineEnd(block, words, start, isShort);
      const sequenceEnd = lineEnd(block, words, headerEnd + 1, isShort);
      if (sequenceEnd < 0 || sequenceEnd + 2 >= block.length || block[sequenceEnd + 1] !== PLUS) break;
      const plusEnd =
        block[sequenceEnd + 2] === LINE_FEED ? sequenceEnd + 2 : block.indexOf(LINE_FEED, sequenceEnd + 2);
      const qualityEnd = lineEnd(block, words, plusEnd + 1, isShort);
      if (qualityEnd - plusEnd !== sequenceEnd - headerEnd) break;
      const isPadded =
        block[headerEnd - 1] <= SPACE ||
        block[headerEnd + 1] <= SPACE ||
        block[sequenceEnd - 1] <= SPACE ||
        block[qualityEnd - 1] <= SPACE;
      if (isPadded) break;
      this.headers.add(start + 1, headerEnd);
      this.sequences.add(headerEnd + 1, sequenceEnd);
      this.qualities.add(plusEnd + 1, qualityEnd);
      this.records++;
      isShort = qualityEnd - start < SHORT_RECORD_BYTES;
      start = qualityEnd + 1;
    }
    return start;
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
    this.records++;
    return true;
  }

  #damaged(cause: string): HamtileError {
    const way = 'Copy the file again, or remove the record';
    return new HamtileError('input', `${this.#file} record ${this.records + 1}: ${cause}. ${way}.`);
  }
}

/** The next line feed from `start` on, or -1. */
function lineEnd(block: Buffer, words: DataView, start: number, isShort: boolean): number {
  let at = start;
  // Four bytes at a time: (x - 0x01010101) & ~x has the top bit set in the first byte of x that is zero.
  for (const last = isShort ? block.length - 4 : -1; at <= last; at += 4) {
    const word = words.getInt32(at, true) ^ 0x0a0a0a0a;
    const found = (word - 0x01010101) & ~word & 0x80808080;
    if (found !== 0) return at + ((31 - Math.clz32(found & (~found + 1))) >> 3);
  }
  return block.indexOf(LINE_FEED, at);
}
