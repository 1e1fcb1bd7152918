import { HamtileError } from '../../errors.js';
import type { OpenSource, Table } from '../table.js';
import { asPhred33 } from './quality-encoding.js';
import { FLAG, once, type ReadRecords, recordTable } from './read-batch.js';
import { constantSpans, joinSpans, type Spans, spansOf } from './spans.js';
import { checkQualityLengths, tabRecords } from './tab-records.js';

const [DOT, LETTER_N, LETTER_Y, ZERO, ONE] = Buffer.from('.NY01');

export async function readQseq(source: OpenSource): Promise<Table> {
  return recordTable(qseqRecords(source), { quality: true, count: false });
}

/** Headers take the form that later Illumina software writes: `machine:run:lane:tile:x:y read:failed:0:index`. */
async function* qseqRecords(source: OpenSource): AsyncGenerator<ReadRecords> {
  const encoding = source.options.qualityEncoding ?? 'phred64';
  source.findings.qualityEncoding = encoding;
  for await (const { fields, place } of tabRecords(source, 'qseq', 11, /^#/)) {
    const [machine, run, lane, tile, x, y, index, read, bases, qualities, passed] = fields;
    checkQualityLengths(bases, qualities, false, place);
    const size = bases.starts.length;
    const { flags, failed } = readFilter(passed, place);
    const [colon, space, zero] = [':', ' ', ':0:'].map((text) => constantSpans(text, size));
    const name = [machine, colon, run, colon, lane, colon, tile, colon, x, colon, y];
    yield {
      headers: spansOf(joinSpans([...name, space, read, colon, failed, zero, index])),
      sequences: once(() => dotsAsUnknown(bases)),
      qualities: asPhred33(qualities, encoding, place),
      counts: null,
      flags,
      place,
    };
  }
}

function readFilter(passed: Spans, place: (row: number) => string): { flags: Uint16Array; failed: Spans } {
  const flags = new Uint16Array(passed.starts.length);
  const failed = constantSpans('NY', flags.length);
  for (let row = 0; row < flags.length; row++) {
    const mark = passed.ends[row] - passed.starts[row] === 1 ? passed.bytes[passed.starts[row]] : 0;
    const hasFailed = mark === ZERO || mark === LETTER_N;
    if (!hasFailed && mark !== ONE && mark !== LETTER_Y) {
      throw new HamtileError('input', `${place(row)}: the filter field is neither 0 nor 1. Correct the record.`);
    }
    if (hasFailed) flags[row] = FLAG.failed;
    failed.starts[row] = hasFailed ? 1 : 0;
    failed.ends[row] = failed.starts[row] + 1;
  }
  return { flags, failed };
}

function dotsAsUnknown(bases: Spans): Spans {
  const column = joinSpans([bases]);
  for (let at = 0; at < column.bytes.length; at++) if (column.bytes[at] === DOT) column.bytes[at] = LETTER_N;
  return spansOf(column);
}
