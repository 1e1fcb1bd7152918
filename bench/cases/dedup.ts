import { execFileSync } from 'node:child_process';
import { rm, stat } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import type { Bench } from '../bench.js';
import { ensure } from '../checks/ensure.js';
import { atMost, median, shortCount } from '../finding.js';
import { isOnPath } from '../time-process.js';
import { type AlignmentLayout, type AlignmentTruth, alignedReads, geneLines } from '../workloads/alignments.js';
import { writeLines } from '../workloads/write-lines.js';

const THREADS = String(availableParallelism());

type Variant = 'by position' | 'by gene' | 'keeping duplicates';

const WORKLOADS: { layout: AlignmentLayout; name: string; variants: Variant[] }[] = [
  { layout: 'single', name: 'single reads', variants: ['by position', 'by gene', 'keeping duplicates'] },
  { layout: 'paired', name: 'paired reads', variants: ['by position', 'by gene', 'keeping duplicates'] },
  { layout: 'deep', name: 'one position', variants: ['by position'] },
];

export async function dedup(bench: Bench): Promise<void> {
  if (!isOnPath('samtools')) {
    bench.notes.push('dedup was not timed: it needs samtools on PATH.');
    return;
  }
  const count = bench.settings.size;
  const [text, genes, input, output] = ['aligned.sam', 'genes.gtf', 'aligned.bam', 'dedup.bam'].map((name) =>
    bench.path(name),
  );
  const flags = { 'by position': [], 'by gene': ['--annotation', genes], 'keeping duplicates': ['--keep-duplicates'] };
  const time = async (run: () => ReturnType<Bench['time']>): Promise<{ seconds: number; peakBytes: number }> => {
    const timings = [];
    while (timings.length < bench.settings.repeats) timings.push(await run());
    return {
      seconds: median(timings.map(({ seconds }) => seconds)),
      peakBytes: Math.max(...timings.map(({ peakBytes = 0 }) => peakBytes)),
    };
  };
  for (const { layout, name, variants } of WORKLOADS) {
    const file = `${name} ${shortCount(count)}`;
    bench.settings.log(`generating and timing ${file}`);
    const truth = { umis: 0, molecules: 0, inGenes: 0, nearGenes: 0, end: 0 };
    await writeLines(text, alignedReads(count, layout, truth));
    await writeLines(genes, geneLines(truth.end));
    await bench.time('samtools', ['sort', '-@', THREADS, '-o', input, text]);
    await rm(text);
    const baseline = await time(() => bench.time('samtools', ['view', '-b', '-@', THREADS, '-o', output, input]));
    const samtoolsBytes = (await stat(output)).size;
    bench.record({ workload: file, measure: 'samtools view -b time', value: baseline.seconds, unit: 's' });
    for (const variant of variants) {
      const workload = `${file} ${variant}`;
      const { seconds, peakBytes } = await time(() => bench.hamtile(['dedup', input, ...flags[variant], '-o', output]));
      check(output, layout, variant, truth, recordsIn(input));
      bench.record({ workload, measure: 'time', value: seconds, unit: 's' });
      const target = layout === 'deep' ? undefined : atMost(1.5);
      bench.record({
        workload,
        measure: 'time / samtools view -b',
        value: seconds / baseline.seconds,
        unit: 'x',
        target,
      });
      if (peakBytes) bench.record({ workload, measure: 'peak memory', value: peakBytes / 1e9, unit: 'GB' });
      if (variant !== 'keeping duplicates') continue;
      const value = (await stat(output)).size / samtoolsBytes;
      bench.record({ workload, measure: 'size / samtools view -b', value, unit: 'x' });
    }
  }
}

function recordsIn(path: string, ...filter: string[]): number {
  return Number(execFileSync('samtools', ['view', '-c', '-@', THREADS, ...filter, path]));
}

function check(output: string, layout: AlignmentLayout, variant: Variant, truth: AlignmentTruth, given: number): void {
  if (variant === 'keeping duplicates') ensure(recordsIn(output) === given, 'dedup --keep-duplicates lost records');
  const kept = recordsIn(output, '-F', 'DUP,READ2');
  if (layout === 'paired') ensure(recordsIn(output, '-F', 'DUP,READ1') === kept, 'dedup parted some mates');
  // A misread UMI may outvote its molecule, but few do; at one position, true UMIs are neighbours too.
  const misread = (truth.umis - truth.molecules) / 2;
  const [fewest, most] =
    variant === 'by gene'
      ? [0.95 * truth.inGenes, 1.05 * truth.nearGenes + misread]
      : [(layout === 'deep' ? 0.4 : 0.999) * truth.molecules, truth.molecules + misread];
  ensure(kept >= fewest && kept <= most, `dedup ${variant} kept ${kept} reads, and not ${fewest} to ${most}`);
}
