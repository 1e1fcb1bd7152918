import type * as v from 'valibot';
import { cluster } from '../../operations/cluster.js';
import type { Source, Summary } from '../../operations/operation.js';
import type { Run } from '../run.js';
import { rowsOf } from '../tables.js';
import { addCount, type Counts } from './sequence-counts.js';

/** The distinct sequences of any list or table of counts, in rank order. */
export async function readCounts(
  run: Run,
  sources: Source[],
  options: v.InferInput<typeof cluster.options> = {},
): Promise<{ counts: Counts; summary: Summary }> {
  const counts: Counts = new Map();
  const distinct = await run.operate(cluster, sources, { ...options, distance: 0 });
  for await (const row of rowsOf<{ representative: string; count: number }>(distinct)) {
    addCount(counts, row.representative, row.count);
  }
  return { counts, summary: distinct.summary };
}
