import type { RecordBatch } from 'apache-arrow';
import { toText } from '../../formats/columns/cast.js';
import { GroupKeys } from '../../sequences/group-keys.js';
import type { Run } from '../run.js';
import type { SampleCounts } from './count-matrix.js';
import { MAX_SEQUENCES } from './sequence-counts.js';

export interface Extent {
  sequences: number;
  bases: number;
}

/** The most heap that a stage takes for each sequence, apart from its bases: Map entries, rows and sorted copies. */
export const STAGE_BYTES = { tally: 200, cure: 500, wildcards: 450, cores: 900, map: 600, compare: 280 };
/** An entry of a Map, while that grows. */
const ENTRY_BYTES = 80;
/** A batch of rows is held as objects on its way in or out. */
const BATCH = { rows: 65_536, rowBytes: 250 };

export function heapBytes({ sequences, bases }: Extent, bytesEach: number): number {
  return sequences * bytesEach + 2 * bases + Math.min(sequences, BATCH.rows) * BATCH.rowBytes;
}

/** Refuses unless a stage has room for these sequences. */
export function requireRoom(run: Run, name: string, extent: Extent, bytesEach: number, outsideBytes = 0): void {
  const subject = `${name}, with ${extent.sequences.toLocaleString('en-US')} distinct sequences,`;
  run.heap.require(heapBytes(extent, bytesEach), subject, outsideBytes);
}

/** Measures the distinct values of some columns, outside the heap. */
export async function distinctExtent(
  batches: AsyncIterable<RecordBatch> | Iterable<RecordBatch>,
  columns: string[],
): Promise<Extent> {
  const keys = new GroupKeys();
  const extent = { sequences: 0, bases: 0 };
  for await (const { data, schema, numRows } of batches) {
    const texts = columns.map((name) => toText(data.children[schema.names.indexOf(name)]));
    const numbers = keys.number(texts, numRows);
    for (let row = 0; row < numRows; row++) {
      if (numbers[row] < extent.sequences) continue;
      extent.sequences++;
      for (const { offsets } of texts) extent.bases += offsets[row + 1] - offsets[row];
    }
  }
  return extent;
}

/** Refuses unless the samples can be pooled, ranked, tabled and drawn. With `copied`, each is also held twice. */
export function requireRoomToCompare(run: Run, samples: SampleCounts[], copied = false): void {
  const seen = new Set<string>();
  let [entries, unchecked] = [0, 0];
  for (const { counts } of samples) {
    entries += counts.size;
    if (unchecked > 0 || !run.heap.fits((seen.size + counts.size) * ENTRY_BYTES)) unchecked += counts.size;
    else for (const barcode of counts.keys()) if (seen.size < MAX_SEQUENCES) seen.add(barcode);
  }
  const sequences = seen.size + unchecked;
  seen.clear();
  const bytesEach = STAGE_BYTES.compare + (copied ? (ENTRY_BYTES * entries) / Math.max(1, sequences) : 0);
  requireRoom(run, 'Comparing the samples', { sequences, bases: 0 }, bytesEach, 8 * sequences * samples.length);
}
