import type { Bench } from '../bench.js';
import { checkComponents } from '../checks/components.js';
import { atMost, median, shortCount } from '../finding.js';
import { type Run, timeClustering } from '../time-clustering.js';
import { isOnPath } from '../time-process.js';
import { AMPLICON, ampliconReads } from '../workloads/reads.js';
import { recordMemory, recordTime } from './jobs.js';

const READS_PER_SEQUENCE = 20;
const DISTANCE = 2;
const { umi, left, barcode, right } = AMPLICON;

/** Three ways to ask for the same barcodes. */
const WAYS = {
  position: ['--read-structure', `${umi}M${left.length}S${barcode}{barcode}+S`],
  flanks: ['--left-flank', left, '--right-flank', right, '--between', '18-22', '--flank-errors', '1'],
  pattern: ['--pattern', `(?:${left}){s<=1}(?P<barcode>.{18,22})(?:${right}){s<=1}`],
};

export async function reads(bench: Bench): Promise<void> {
  const count = READS_PER_SEQUENCE * bench.settings.size;
  const { fastq } = await ampliconReads(bench, count);
  const gzipSeconds = isOnPath('gzip') ? await timeGzip(bench, fastq) : undefined;
  if (gzipSeconds === undefined) bench.notes.push('gzip is not on PATH, so reads were not timed against it.');
  for (const way of ['position', 'flanks', 'pattern'] as const) {
    const run = await timeReads(bench, count, way);
    recordTime(bench, run);
    if (gzipSeconds !== undefined) {
      const value = run.seconds / gzipSeconds;
      bench.record({ workload: run.workload, measure: 'time / gzip -dc', value, unit: 'x', target: atMost(1.25) });
    }
    recordMemory(bench, run);
  }
  recordMemory(bench, await timeReads(bench, Math.ceil(count / 5), 'position'));
}

async function timeReads(bench: Bench, count: number, way: keyof typeof WAYS): Promise<Run> {
  const { fastq, barcodes } = await ampliconReads(bench, count);
  const check = (result: string): Promise<void> => checkComponents(barcodes, result, 'hamming', DISTANCE);
  const run = await timeClustering(bench, { input: fastq, distance: DISTANCE, flags: WAYS[way], check }, 'auto');
  run.workload = `gzipped reads ${shortCount(count)}, by ${way}`;
  return run;
}

/** Its output is thrown away unread. */
async function timeGzip(bench: Bench, file: string): Promise<number> {
  bench.settings.log('timing gzip -dc');
  const seconds: number[] = [];
  while (seconds.length < bench.settings.repeats) seconds.push((await bench.time('gzip', ['-dc', file])).seconds);
  bench.record({ workload: 'gzip -dc of the same reads', measure: 'time', value: median(seconds), unit: 's' });
  return median(seconds);
}
