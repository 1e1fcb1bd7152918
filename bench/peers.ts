import { rm } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import type { Bench } from './bench.js';
import { ensure } from './checks/ensure.js';
import { columnSum, forEachRow, lineBlocks } from './checks/read-rows.js';
import type { Timing } from './time-process.js';
import { writeLines } from './workloads/write-lines.js';

const THREADS = String(availableParallelism());

/** Another program. Putting the input into its form is not timed. */
export interface Peer {
  name: string;
  /** What must be on PATH. */
  programs: string[];
  /** Times it once on `sequence<TAB>count`, and checks that its output covers the whole input. */
  time(bench: Bench, input: string, distance: number): Promise<Timing>;
}

export const starcode: Peer = {
  name: 'starcode',
  programs: ['starcode'],
  async time(bench, input, distance) {
    const output = bench.path('starcode.tsv');
    const timing = await bench.time('starcode', [
      '-c',
      '-d',
      String(distance),
      '-t',
      THREADS,
      '-i',
      input,
      '-o',
      output,
    ]);
    ensure((await columnSum(output, 0, 1)) === (await columnSum(input, 0, 1)), 'starcode lost counts');
    return timing;
  },
};

export const bartender: Peer = {
  name: 'Bartender',
  programs: ['bartender_single'],
  async time(bench, input, distance) {
    const reads = bench.path('reads.csv');
    let total = 0;
    await rewrite(input, reads, (sequence, count) =>
      Array.from({ length: count }, () => `${sequence},${++total}\n`).join(''),
    );
    // The defaults of its Python front end: count cut-off, z-score, seed length, seed step; the last is the forward strand.
    const settings = ['1', '5.0', '5', '5', THREADS, String(distance), '1'];
    const timing = await bench.time('bartender_single', [reads, bench.path('bartender'), ...settings]);
    await rm(reads);
    let clustered = 0;
    await forEachRow(bench.path('bartender_cluster.csv'), 1, ([line]) => {
      clustered += Number(line.split(',')[3]);
    });
    ensure(clustered === total, `Bartender clustered ${clustered} of ${total} reads`);
    return timing;
  },
};

export const bowtie: Peer = {
  name: 'bowtie',
  programs: ['bowtie', 'bowtie-build'],
  async time(bench, input, distance) {
    const [fasta, index, output] = ['sequences.fasta', 'index', 'bowtie.tsv'].map((name) => bench.path(name));
    let sequences = 0;
    await rewrite(input, fasta, (sequence) => `>${sequences++}\n${sequence}\n`);
    const build = await bench.time('bowtie-build', ['-q', fasta, index]);
    const search = await bench.time('bowtie', [
      '-v',
      String(distance),
      '-a',
      '--best',
      '-p',
      THREADS,
      '-f',
      index,
      fasta,
      output,
    ]);
    let selfHits = 0;
    await forEachRow(output, 0, ([query, strand, reference]) => {
      if (query === reference && strand === '+') selfHits++;
    });
    await rm(output);
    ensure(selfHits === sequences, `bowtie found ${selfHits} of ${sequences} sequences in their own index`);
    const peakBytes = Math.max(build.peakBytes ?? 0, search.peakBytes ?? 0) || undefined;
    return { seconds: build.seconds + search.seconds, peakBytes };
  },
};

async function rewrite(
  input: string,
  output: string,
  render: (sequence: string, count: number) => string,
): Promise<void> {
  async function* blocks(): AsyncGenerator<string> {
    for await (const lines of lineBlocks(input)) {
      yield lines
        .map((line) => line.split('\t'))
        .map(([sequence, count]) => render(sequence, Number(count)))
        .join('');
    }
  }
  await writeLines(output, blocks());
}
