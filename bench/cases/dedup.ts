import { execFileSync } from 'node:child_process';
import { rm, stat } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import type { Bench } from '../bench.js';
import { ensure } from '../checks/ensure.js';
import { atMost, median, shortCount } from '../finding.js';
import { isOnPath } from '../time-process.js';
import { alignedReads } from '../workloads/alignments.js';
import { writeLines } from '../workloads/write-lines.js';

const THREADS = String(availableParallelism());

export async function dedup(bench: Bench): Promise<void> {
  if (!isOnPath('samtools')) {
    bench.notes.push('dedup was not timed: it needs samtools on PATH.');
    return;
  }
  const count = bench.settings.size;
  const [text, input, output] = ['aligned.sam', 'aligned.bam', 'dedup.bam'].map((name) => bench.path(name));
  const recordsIn = (path: string): number => Number(execFileSync('samtools', ['view', '-c', path]));
  for (const isDeep of [false, true]) {
    const workload = `${isDeep ? 'one position' : 'aligned reads'} ${shortCount(count)}`;
    bench.settings.log(`generating and timing ${workload}`);
    const truth = { umis: 0, molecules: 0 };
    await writeLines(text, alignedReads(count, isDeep, truth));
    await bench.time('samtools', ['view', '-b', '-@', THREADS, '-o', input, text]);
    await rm(text);
    const time = async (run: () => ReturnType<Bench['time']>): Promise<{ seconds: number; peakBytes: number }> => {
      const timings = [];
      while (timings.length < bench.settings.repeats) timings.push(await run());
      return {
        seconds: median(timings.map(({ seconds }) => seconds)),
        peakBytes: Math.max(...timings.map(({ peakBytes = 0 }) => peakBytes)),
      };
    };
    const baseline = await time(() => bench.time('samtools', ['view', '-b', '-@', THREADS, '-o', output, input]));
    const samtoolsBytes = (await stat(output)).size;
    bench.record({ workload, measure: 'samtools view -b time', value: baseline.seconds, unit: 's' });
    for (const flags of isDeep ? [[]] : [[], ['--keep-duplicates']]) {
      const { seconds, peakBytes } = await time(() => bench.hamtile(['dedup', input, ...flags, '-o', output]));
      const kept = recordsIn(output);
      // A misread UMI may outvote its molecule, but few do; at one position, true UMIs are neighbours too.
      const [fewest, most] =
        flags.length > 0
          ? [count, count]
          : [(isDeep ? 0.4 : 0.999) * truth.molecules, (truth.molecules + truth.umis) / 2];
      ensure(kept >= fewest && kept <= most, `dedup kept ${kept} reads of ${truth.molecules} molecules`);
      const named = { workload: [workload, ...flags].join(' ') };
      bench.record({ ...named, measure: 'time', value: seconds, unit: 's' });
      const target = isDeep ? undefined : atMost(1.5);
      bench.record({
        ...named,
        measure: 'time / samtools view -b',
        value: seconds / baseline.seconds,
        unit: 'x',
        target,
      });
      if (peakBytes) bench.record({ ...named, measure: 'peak memory', value: peakBytes / 1e9, unit: 'GB' });
      if (flags.length > 0)
        bench.record({
          ...named,
          measure: 'size / samtools view -b',
          value: (await stat(output)).size / samtoolsBytes,
          unit: 'x',
        });
    }
  }
}
