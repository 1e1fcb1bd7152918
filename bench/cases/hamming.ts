import type { Bench } from '../bench.js';
import { atMost } from '../finding.js';
import { type Job, timeClustering } from '../time-clustering.js';
import { cloneTable } from '../workloads/tables.js';
import { mapseqJob, recordMemory, recordRatio, recordTime } from './jobs.js';

/** `auto` runs one of the two devices, so it can differ from that one only by the noise of timing. */
const AUTO_TARGET = atMost(1.1);

export async function mapseq(bench: Bench): Promise<void> {
  const job = await mapseqJob(bench);
  const gpu = await timeClustering(bench, job);
  const { workload, summary } = gpu;
  recordTime(bench, gpu);
  recordMemory(bench, gpu);
  if (summary.device) {
    const { seconds, bytesUploaded, bytesDownloaded, comparisons } = summary.device;
    const millions = summary.rows / 1e6;
    const figures: [string, number, string][] = [
      ['host time per million sequences', (gpu.seconds - seconds) / millions, 's'],
      ['uploaded per million sequences', bytesUploaded / 1e6 / millions, 'MB'],
      ['downloaded per million sequences', bytesDownloaded / 1e6 / millions, 'MB'],
      ['pairs compared', comparisons / 1e6, 'M'],
    ];
    for (const [measure, value, unit] of figures) bench.record({ workload, measure, value, unit });
  }
  const cpu = await timeClustering(bench, job, 'cpu');
  const target = summary.device?.kind === 'software' ? atMost(2) : undefined;
  bench.record({ workload, measure: 'cpu time / gpu time', value: cpu.seconds / gpu.seconds, unit: 'x', target });
  await compareAuto(bench, job);
}

export async function shapes(bench: Bench): Promise<void> {
  const baseline = await timeClustering(bench, await mapseqJob(bench));
  for (const [name, limit] of [
    ['spacer', 1.5],
    ['jackpot', 1.5],
    ['skewed', 2.2],
  ] as const) {
    const run = await timeClustering(bench, { input: await cloneTable(bench, name, bench.settings.size), distance: 3 });
    recordRatio(bench, run, baseline, atMost(limit));
  }
}

export async function small(bench: Bench): Promise<void> {
  for (const size of [1000, 30_000]) {
    await compareAuto(bench, { input: await cloneTable(bench, 'mapseq', size, `-${size}`), distance: 3 });
  }
}

async function compareAuto(bench: Bench, job: Job): Promise<void> {
  const gpu = await timeClustering(bench, job, 'gpu');
  const cpu = await timeClustering(bench, job, 'cpu');
  const { workload, seconds } = await timeClustering(bench, job, 'auto');
  const value = seconds / Math.min(gpu.seconds, cpu.seconds);
  bench.record({ workload, measure: 'auto time / better device', value, unit: 'x', target: AUTO_TARGET });
}
