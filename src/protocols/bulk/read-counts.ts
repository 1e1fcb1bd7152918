import type * as v from 'valibot';
import type { Source } from '../../formats/source.js';
import { cluster } from '../../operations/cluster.js';
import type { Summary } from '../../summary.js';
import type { Run } from '../run.js';
import { collectTable, rowsOf } from '../tables.js';
import { distinctExtent, requireRoom, STAGE_BYTES } from './room.js';
import { lastPart } from './samples.js';
import { addCount, type Counts } from './sequence-counts.js';

/** The distinct sequences of any list or table of counts, in rank order. The caller will take `bytesEach`. */
export async function readCounts(
  run: Run,
  sources: Source[],
  options: v.InferInput<typeof cluster.options> = {},
  bytesEach = STAGE_BYTES.tally,
): Promise<{ counts: Counts; summary: Summary }> {
  const counts: Counts = new Map();
  const distinct = await run.operate(cluster, sources, { ...options, distance: 0 });
  const table = await collectTable(distinct);
  const names = sources.map(({ name }) => lastPart(name)).join(', ');
  requireRoom(run, names, await distinctExtent(table.batches, ['representative']), bytesEach);
  for await (const row of rowsOf<{ representative: string; count: number }>(table)) {
    addCount(counts, row.representative, row.count);
  }
  return { counts, summary: distinct.summary };
}
