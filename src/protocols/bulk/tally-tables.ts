import { type RecordBatch, Schema } from 'apache-arrow';
import type * as v from 'valibot';
import { toText } from '../../formats/columns/cast.js';
import { sliceText, utf8Data } from '../../formats/columns/text-column.js';
import type { BatchSource, Source } from '../../formats/source.js';
import { cluster } from '../../operations/cluster.js';
import { readCounts } from '../../operations/input/read-counts.js';
import { pairs } from '../../operations/pairs.js';
import {
  BATCH_ROWS,
  countColumn,
  countField,
  recordBatch,
  textField,
} from '../../operations/results/result-columns.js';
import type { TextColumn } from '../../sequences/rows.js';
import type { Summary } from '../../summary.js';
import type { Run } from '../run.js';
import { lastPart } from './samples.js';
import { normalForm } from './sequence-counts.js';
import { type Counted, Numbering, type Tally, tallyOf } from './tally.js';

/** The options with which an operation reads a `tallySource`. */
export const COUNT_COLUMNS = { column: 'sequence', countColumn: 'count' };

const NORMAL_BYTES = Uint8Array.from({ length: 256 }, (_, byte) => normalForm(String.fromCharCode(byte)).charCodeAt(0));

export function textIn(batch: RecordBatch, name: string): TextColumn {
  return toText(batch.data.children[batch.schema.names.indexOf(name)]);
}

/** Two columns of a table that an operation or a step made, with the sequences in normal form. */
export function countedIn(batch: RecordBatch, sequenceName: string, countName: string): Counted {
  const { bytes, offsets } = textIn(batch, sequenceName);
  const sequences = { bytes: new Uint8Array(offsets[batch.numRows]), offsets };
  for (let at = offsets[0]; at < sequences.bytes.length; at++) sequences.bytes[at] = NORMAL_BYTES[bytes[at]];
  const counts = batch.data.children[batch.schema.names.indexOf(countName)];
  return { sequences, counts: readCounts(counts, sequences, 'point', () => countName) };
}

export function tallySource(name: string, { sequences, counts }: Tally): BatchSource {
  const schema = new Schema([textField('sequence'), countField('count')]);
  function* batches(): Generator<RecordBatch> {
    for (let from = 0; from < counts.length; from += BATCH_ROWS) {
      const to = Math.min(counts.length, from + BATCH_ROWS);
      yield recordBatch(schema, [utf8Data(sliceText(sequences, from, to)), countColumn(counts.subarray(from, to))]);
    }
  }
  return { name, schema, batches: batches() };
}

/** The distinct sequences of any list or table of counts. */
export async function readTally(
  run: Run,
  sources: Source[],
  options: v.InferInput<typeof cluster.options> = {},
): Promise<{ tally: Tally; summary: Summary }> {
  const { batches, summary } = await run.operate(cluster, sources, { ...options, distance: 0 });
  const parts: Counted[] = [];
  for await (const batch of batches) parts.push(countedIn(batch, 'representative', 'count'));
  return { tally: tallyOf(run, sources.map(({ name }) => lastPart(name)).join(', '), parts), summary };
}

/** Visits, by their ids, the neighbours among `left`, where `a` outranks `b`; or else those between `left` and `right`. */
export async function forEachNeighbour(
  run: Run,
  rules: v.InferInput<typeof pairs.options>,
  [left, right]: [Tally, Tally?],
  visit: (a: number, b: number, distance: number) => void,
): Promise<void> {
  if (left.counts.length === 0 || right?.counts.length === 0) return;
  const inputs = { input: [tallySource('sequences', left)], against: right && [tallySource('targets', right)] };
  const { batches } = await run.operate(pairs, inputs, {
    ...rules,
    ...COUNT_COLUMNS,
    againstColumn: right && 'sequence',
  });
  const leftIds = new Numbering(left.sequences);
  const rightIds = right ? new Numbering(right.sequences) : leftIds;
  for await (const batch of batches) {
    const [a, b] = [leftIds.number(textIn(batch, 'a')), rightIds.number(textIn(batch, 'b'))];
    const distances: Uint16Array = batch.data.children[batch.schema.names.indexOf('distance')].values;
    for (let row = 0; row < a.length; row++) visit(a[row], b[row], distances[row]);
  }
}
