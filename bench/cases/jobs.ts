import type { Bench } from '../bench.js';
import type { Target } from '../finding.js';
import type { Job, Run } from '../time-clustering.js';
import { cloneTable } from '../workloads/tables.js';

// What several cases time or record.

/** The job that most targets are ratios to. */
export async function mapseqJob(bench: Bench): Promise<Job> {
  return { input: await cloneTable(bench, 'mapseq', bench.settings.size), distance: 3 };
}

export async function indelJob(bench: Bench): Promise<Job> {
  return { input: await cloneTable(bench, 'indel', bench.settings.size), distance: 2, metric: 'levenshtein' };
}

export async function longJobs(bench: Bench): Promise<Job[]> {
  const input = await cloneTable(bench, 'long', bench.settings.size / 5);
  return [
    { input, distance: 5, metric: 'hamming' },
    { input, distance: 5, metric: 'levenshtein' },
  ];
}

export function recordTime(bench: Bench, { workload, seconds }: Run): void {
  bench.record({ workload, measure: 'time', value: seconds, unit: 's' });
}

export function recordRatio(bench: Bench, run: Run, baseline: Run, target: Target): void {
  const measure = `time / ${baseline.workload.split(',')[0]}`;
  bench.record({ workload: run.workload, measure, value: run.seconds / baseline.seconds, unit: 'x', target });
}

export function recordMemory(bench: Bench, { workload, peakBytes }: Run, target?: Target): void {
  if (peakBytes) bench.record({ workload, measure: 'peak memory', value: peakBytes / 1e9, unit: 'GB', target });
}
