import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readFile, rename, rm } from 'node:fs/promises';
import { basename } from 'node:path';
import type { Summary } from '../src/summary.js';
import type { Bench } from './bench.js';
import { checkComponents } from './checks/components.js';
import { ensure } from './checks/ensure.js';
import { median, shortCount } from './finding.js';
import type { Timing } from './time-process.js';

/** Repeats stop once a job has taken this long in all. */
const REPEAT_SECONDS = 20;

export interface Job {
  input: string;
  distance: number;
  metric?: 'hamming' | 'levenshtein';
  method?: string;
  flags?: string[];
  /** Throws unless the file is the right `clusters` view. The default checks connected components. */
  check?(result: string): Promise<void>;
}

/** A job on one device. `seconds` is the median of `everySeconds`, and `summary` is from the run nearest to it. */
export interface Run extends Timing {
  workload: string;
  device: string;
  everySeconds: number[];
  summary: Summary;
  /** The checked result, as TSV. */
  result: string;
}

/** Times `hamtile cluster`, file in to file out. Every run of a job, on any device, must give the checked bytes. */
export function timeClustering(bench: Bench, job: Job, device = 'gpu'): Promise<Run> {
  const { input, distance, metric = 'hamming', method = 'components', flags = [] } = job;
  const words = ['cluster', input, '-d', String(distance), '--metric', metric, '--method', method, ...flags];
  const name = basename(input).replace(/[\d-]*\.tsv$/, '');
  const rule = `${metric} ${distance}${method === 'components' ? '' : `, ${method}`}`;
  const [output, summaryFile] = [bench.path('output.tsv'), bench.path('summary.json')];

  const checkFirstResult = async (): Promise<{ result: string; digest: string }> => {
    const result = bench.path(`result-${bench.runs.length}-${basename(input)}`);
    await rename(output, result);
    await (job.check ? job.check(result) : checkComponents(input, result, metric, distance));
    return { result, digest: await digestOf(result) };
  };

  return bench.once(`${words} on ${device}`, async () => {
    bench.settings.log(`timing ${basename(input)}, ${rule}, --device ${device}`);
    const trials: (Timing & { summary: Summary })[] = [];
    let result = '';
    for (let spent = 0; trials.length < bench.settings.repeats && spent < REPEAT_SECONDS; ) {
      await rm(output, { force: true });
      const timing = await bench.hamtile([...words, '--device', device, '-o', output, '--summary', summaryFile]);
      trials.push({ ...timing, summary: JSON.parse(await readFile(summaryFile, 'utf8')) });
      spent += timing.seconds;
      const digest = await digestOf(output);
      const checked = await bench.once(`check ${words}`, checkFirstResult);
      ensure(digest === checked.digest, `${name}, ${rule}: --device ${device} gave other bytes than the first run`);
      result = checked.result;
    }
    const everySeconds = trials.map(({ seconds }) => seconds);
    const { summary } = trials.toSorted((a, b) => a.seconds - b.seconds)[trials.length >> 1];
    const peakBytes = Math.max(...trials.map((trial) => trial.peakBytes ?? 0)) || undefined;
    const workload = `${name} ${shortCount(summary.rows)}, ${rule}`;
    const run: Run = { workload, device, seconds: median(everySeconds), everySeconds, peakBytes, summary, result };
    bench.runs.push(run);
    return run;
  });
}

async function digestOf(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest('hex');
}
