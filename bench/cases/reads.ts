import type { Bench } from '../bench.js';
import { checkComponents } from '../checks/components.js';
import { atMost, median, shortCount } from '../finding.js';
import { type Run, timeClustering } from '../time-clustering.js';
import { isOnPath } from '../time-process.js';
import { AMPLICON, designedReads, type ReadDesign, SHORT } from '../workloads/reads.js';
import { recordMemory, recordTime } from './jobs.js';

const DISTANCE = 2;

/** Ways to ask for the same barcodes. */
type Ways = Record<string, string[]>;

export async function reads(bench: Bench): Promise<void> {
  const { umi, left, barcode, right } = AMPLICON;
  const count = 20 * bench.settings.size;
  const position = ['--read-structure', `${umi}M${left.length}S${barcode}{barcode}+S`];
  await timeWays(bench, AMPLICON, count, {
    position,
    flanks: ['--left-flank', left, '--right-flank', right, '--between', '18-22', '--flank-errors', '1'],
    pattern: ['--pattern', `(?:${left}){s<=1}(?P<barcode>.{18,22})(?:${right}){s<=1}`],
  });
  recordMemory(bench, await timeReads(bench, AMPLICON, Math.ceil(count / 5), 'position', position));
}

export function shortReads(bench: Bench): Promise<void> {
  const { left, barcode, right } = SHORT;
  return timeWays(bench, SHORT, 4 * bench.settings.size, {
    position: ['--read-structure', `${left.length}S${barcode}{barcode}+S`],
    flanks: ['--left-flank', left, '--right-flank', right, '--between', String(barcode)],
  });
}

async function timeWays(bench: Bench, design: ReadDesign, count: number, ways: Ways): Promise<void> {
  const { fastq } = await designedReads(bench, design, count);
  const gzipSeconds = isOnPath('gzip') ? await timeGzip(bench, fastq, design) : undefined;
  if (gzipSeconds === undefined)
    bench.notes.push(`gzip is not on PATH, so ${design.name} reads were not timed against it.`);
  for (const [way, flags] of Object.entries(ways)) {
    const run = await timeReads(bench, design, count, way, flags);
    recordTime(bench, run);
    if (gzipSeconds !== undefined) {
      const value = run.seconds / gzipSeconds;
      bench.record({ workload: run.workload, measure: 'time / gzip -dc', value, unit: 'x', target: atMost(1.25) });
    }
    recordMemory(bench, run);
  }
}

async function timeReads(bench: Bench, design: ReadDesign, count: number, way: string, flags: string[]): Promise<Run> {
  const { fastq, barcodes } = await designedReads(bench, design, count);
  const check = (result: string): Promise<void> => checkComponents(barcodes, result, 'hamming', DISTANCE);
  const run = await timeClustering(bench, { input: fastq, distance: DISTANCE, flags, check }, 'auto');
  run.workload = `gzipped ${design.name} reads ${shortCount(count)}, by ${way}`;
  return run;
}

/** Its output is thrown away unread. */
async function timeGzip(bench: Bench, file: string, { name }: ReadDesign): Promise<number> {
  bench.settings.log('timing gzip -dc');
  const seconds: number[] = [];
  while (seconds.length < bench.settings.repeats) seconds.push((await bench.time('gzip', ['-dc', file])).seconds);
  bench.record({ workload: `gzip -dc of the ${name} reads`, measure: 'time', value: median(seconds), unit: 's' });
  return median(seconds);
}
