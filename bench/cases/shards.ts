import { readFile, stat } from 'node:fs/promises';
import type { Bench } from '../bench.js';
import { ensure } from '../checks/ensure.js';
import { timeClustering } from '../time-clustering.js';
import type { Timing } from '../time-process.js';
import { mapseqJob, recordMemory, recordTime } from './jobs.js';

const SHARD_COUNTS = [1, 2, 4, 8, 16];

/** Every step runs once and alone, so a shard's time is what it would be on a machine of its own. */
export async function shards(bench: Bench): Promise<void> {
  const job = await mapseqJob(bench);
  const whole = await timeClustering(bench, job);
  recordTime(bench, whole);
  recordMemory(bench, whole);
  const expected = await readFile(whole.result);
  const [prepared, merged, summary] = ['prepared.arrow', 'merged.tsv', 'shard.json'].map((name) => bench.path(name));
  const step = (...words: string[]): Promise<Timing> => bench.hamtile(['shard', ...words]);

  for (const count of SHARD_COUNTS) {
    bench.settings.log(`timing ${count} shards`);
    const prepare = await step('prepare', job.input, `--distance=${job.distance}`, `--shards=${count}`, '-o', prepared);
    const files = Array.from({ length: count }, (_, shard) => bench.path(`shard-${shard}.arrow`));
    const searches: (Timing & { searchSeconds: number; bytes: number })[] = [];
    for (const [shard, file] of files.entries()) {
      const timing = await step(
        'search',
        prepared,
        `--shard=${shard}`,
        '--device=gpu',
        '-o',
        file,
        '--summary',
        summary,
      );
      const { seconds } = JSON.parse(await readFile(summary, 'utf8'));
      searches.push({ ...timing, searchSeconds: seconds.search, bytes: (await stat(file)).size });
    }
    const merge = await step('merge', prepared, ...files, '-o', merged);
    ensure(expected.equals(await readFile(merged)), `${count} shards gave other bytes than one process`);

    const slowest = Math.max(...searches.map(({ seconds }) => seconds));
    const serial = prepare.seconds + merge.seconds;
    const figures: [string, number, string][] = [
      ['prepare', prepare.seconds, 's'],
      ['slowest shard', slowest, 's'],
      ['slowest search, without start-up', Math.max(...searches.map(({ searchSeconds }) => searchSeconds)), 's'],
      ['merge', merge.seconds, 's'],
      ['serial share', (100 * serial) / (serial + slowest), '%'],
      ['peak memory of a shard', Math.max(...searches.map(({ peakBytes = 0 }) => peakBytes)) / 1e6, 'MB'],
      ['prepared file', (await stat(prepared)).size / 1e6, 'MB'],
      ['shard files', searches.reduce((sum, { bytes }) => sum + bytes, 0) / 1e6, 'MB'],
    ];
    const workload = `${whole.workload}, N = ${count}`;
    for (const [measure, value, unit] of figures) if (value > 0) bench.record({ workload, measure, value, unit });
  }
}
