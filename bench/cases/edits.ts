import type { Bench } from '../bench.js';
import { timeClustering } from '../time-clustering.js';
import { indelJob, longJobs, recordTime } from './jobs.js';

/** The targets of these workloads are ratios to starcode, which the `peers` case records. */
export async function edits(bench: Bench): Promise<void> {
  for (const job of [await indelJob(bench), ...(await longJobs(bench))]) {
    recordTime(bench, await timeClustering(bench, job));
    await timeClustering(bench, job, 'cpu');
  }
}
