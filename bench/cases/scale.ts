import type { Bench } from '../bench.js';
import { atMost } from '../finding.js';
import { type Run, timeClustering } from '../time-clustering.js';
import { cloneTable } from '../workloads/tables.js';
import { mapseqJob, recordMemory, recordRatio, recordTime } from './jobs.js';

export async function tenfold(bench: Bench): Promise<void> {
  const baseline = await timeClustering(bench, await mapseqJob(bench));
  const run = await timeMultiple(bench, 10);
  recordTime(bench, run);
  recordRatio(bench, run, baseline, atMost(11, 8));
  recordMemory(bench, run, atMost(1.2, 0.6));
}

export async function hundredfold(bench: Bench): Promise<void> {
  const baseline = await timeMultiple(bench, 10);
  const run = await timeMultiple(bench, 100);
  recordTime(bench, run);
  recordRatio(bench, run, baseline, atMost(Infinity, 13));
  recordMemory(bench, run, atMost(12, 6));
}

async function timeMultiple(bench: Bench, multiple: number): Promise<Run> {
  const input = await cloneTable(bench, 'mapseq', multiple * bench.settings.size, String(multiple));
  return timeClustering(bench, { input, distance: 3 });
}
