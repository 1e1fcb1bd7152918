import { HamtileError } from '../../errors.js';
import type { OpenSource } from '../table.js';
import { LineReader } from '../text/lines.js';
import { RecordLines } from './record-lines.js';
import { SpanList, type Spans, spanText } from './spans.js';

const [TAB, SPACE, HASH, AT, PLUS, MINUS] = Buffer.from('\t #@+-');

/** Lines of a format with fixed, tab-separated fields. */
export interface TabRecords {
  /** The fixed fields, then the rest of each line. */
  fields: Spans[];
  place(row: number): string;
}

/** Splits each line into `count` fields. Lines whose start matches `skipped`, and is `#` or `@`, are not records. */
export async function* tabRecords(
  source: OpenSource,
  format: string,
  count: number,
  skipped: RegExp,
): AsyncGenerator<TabRecords> {
  const reader = new LineReader(source);
  const lists = Array.from({ length: count + 1 }, () => new SpanList());
  let recordsBefore = 0;
  for (let block = await reader.next(); block; block = await reader.next()) {
    const first = recordsBefore + 1;
    const place = (row: number): string => `${source.name} record ${first + row}`;
    const lines = new RecordLines(block);
    for (let mark = lines.advance(); mark >= 0; mark = lines.advance()) {
      const isMarked = mark === HASH || mark === AT;
      if (isMarked && skipped.test(block.toString('latin1', lines.start, lines.end))) continue;
      let start = lines.start;
      for (let field = 0; field < count; field++) {
        if (start > lines.end) {
          const cause = `a ${format} record has ${count} tab-separated fields, but this one has ${field}`;
          throw new HamtileError('input', `${place(recordsBefore + 1 - first)}: ${cause}. The file may be cut off.`);
        }
        let end = start;
        while (end < lines.end && block[end] !== TAB) end++;
        const next = end + 1;
        while (start < end && block[start] === SPACE) start++;
        while (end > start && block[end - 1] === SPACE) end--;
        lists[field].add(start, end);
        start = next;
      }
      lists[count].add(Math.min(start, lines.end), lines.end);
      recordsBefore++;
    }
    if (recordsBefore >= first) yield { fields: lists.map((list) => list.take(block)), place };
  }
}

/** A field of whole numbers from `lowest` to `highest`. */
export function parseIntegers(
  field: Spans,
  label: string,
  [lowest, highest]: [number, number],
  place: (row: number) => string,
): Int32Array {
  const { bytes, starts, ends } = field;
  const values = new Int32Array(starts.length);
  for (let row = 0; row < starts.length; row++) {
    const isNegative = bytes[starts[row]] === MINUS;
    const start = starts[row] + (isNegative || bytes[starts[row]] === PLUS ? 1 : 0);
    let at = start;
    let value = 0;
    while (at < ends[row] && bytes[at] >= 48 && bytes[at] <= 57) value = value * 10 + (bytes[at++] - 48);
    if (isNegative) value = -value;
    if (at === start || at < ends[row] || value < lowest || value > highest) {
      const cause = `the ${label} ${JSON.stringify(spanText(field, row).slice(0, 30))} is not a whole number`;
      throw new HamtileError('input', `${place(row)}: ${cause} from ${lowest} to ${highest}. Correct the record.`);
    }
    values[row] = value;
  }
  return values;
}

/** Each record must have a quality for each base, or where `isOptional` none at all. */
export function checkQualityLengths(
  sequences: Spans,
  qualities: Spans,
  isOptional: boolean,
  place: (row: number) => string,
): void {
  for (let row = 0; row < sequences.starts.length; row++) {
    const bases = sequences.ends[row] - sequences.starts[row];
    const scores = qualities.ends[row] - qualities.starts[row];
    if (bases === scores || (isOptional && scores === 0)) continue;
    const cause = `it has ${bases} bases but ${scores} qualities`;
    throw new HamtileError('input', `${place(row)}: ${cause}. Copy the file again, or remove the record.`);
  }
}
