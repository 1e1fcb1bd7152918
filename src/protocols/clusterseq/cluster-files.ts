import { reasonEntries } from '../../drop-reasons.js';
import { HamtileError } from '../../errors.js';
import type { Source } from '../../formats/source.js';
import { recordDropped } from '../../summary.js';
import type { SampleCounts } from '../bulk/count-matrix.js';
import { lastPart } from '../bulk/samples.js';
import { readTally } from '../bulk/tally-tables.js';
import type { Run } from '../run.js';

const MERGED = /^merged_clusters(?:_filtered|_histogram)?\.csv$/;
const ENDING = /(?:_clusters)?\.csv(?:\.gz)?$/i;

/** Whether the inputs are the cluster files of earlier runs, which are only merged. */
export function areClusterFiles(sources: Source[]): boolean {
  const [tables, reads] = [true, false].map((wanted) => sources.find(({ name }) => ENDING.test(name) === wanted));
  if (tables && reads) {
    throw new HamtileError('usage', `${tables.name} is a cluster file and ${reads.name} is not. Give one kind.`);
  }
  return tables !== undefined;
}

export async function readClusterFiles(run: Run): Promise<SampleCounts[]> {
  const samples: SampleCounts[] = [];
  for (const source of run.inputs.input) {
    if (MERGED.test(lastPart(source.name))) {
      run.warn(`${source.name} is the result of a merge and not a sample, so it was left out.`);
      continue;
    }
    const name = lastPart(source.name).replace(ENDING, '');
    if (samples.some((sample) => sample.name === name)) {
      throw new HamtileError('input', `${source.name}: another file is also the sample "${name}". Rename one.`);
    }
    const { tally, summary } = await readTally(run, [source]);
    samples.push({ name, tally });
    run.summary.rows += summary.rows;
    run.summary.count += summary.count;
    for (const [reason, { rows, count }] of reasonEntries(summary.dropped))
      recordDropped(run.summary, reason, rows, count);
  }
  if (samples.length === 0)
    throw new HamtileError('usage', 'There is nothing to merge. Give NAME.TAG_clusters.csv files.');
  return samples;
}
