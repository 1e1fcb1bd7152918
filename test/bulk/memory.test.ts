import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { hamtile } from '../support/command.js';
import { bench, fastq } from './support.js';

const DISTINCT = 100_000;
/** An odd factor permutes 32-bit numbers, so these all differ. */
const barcode = (index) =>
  (Math.imul(index, 0x9e3779b1) >>> 0)
    .toString(4)
    .padStart(16, '0')
    .replace(/./g, (digit) => 'ACGT'[digit]);
const reads = fastq(Array.from({ length: DISTINCT }, (_, index) => `CTAG${barcode(index)}`));

function experiment(protocol) {
  const { write, output } = bench(protocol);
  const flags = {
    cellbarcode: ['--pattern', '^CTAG(.+)'],
    clusterseq: ['--taglist', write('tags.txt', 's CTAG\n'), '--num-diff-allowed=0'],
    barseq: ['--barcodes', write('known.txt', `x\t${barcode(1)}\n`), '--trim-start=4', '--map-candidates=0'],
  }[protocol];
  const words = ['run', protocol, write('s.fq', reads), ...flags, '--device=cpu', '-o', output];
  return { words, isDone: () => existsSync(join(output, 'report.html')) };
}

test.each(['cellbarcode', 'clusterseq', 'barseq'])(
  '%s refuses a heap that is too small, and finishes in the one that it asks for',
  async (protocol) => {
    const { words, isDone } = experiment(protocol);
    const inHeap = (size) => hamtile(words, { env: { NODE_OPTIONS: `--max-old-space-size=${size}` } });
    const refused = await inHeap(40);
    expect(refused.stderr).toMatch(/100,000 distinct sequences, needs about \d+ MB of Node's heap, which has 42 MB/);
    expect(isDone()).toBe(false);
    const { code, stderr } = await inHeap(/--max-old-space-size=(\d+)/.exec(refused.stderr)[1]);
    expect(code, stderr).toBe(0);
    expect(isDone()).toBe(true);
  },
);

test('sequences in the heap count towards --max-memory', async () => {
  const { stderr } = await hamtile([...experiment('cellbarcode').words, '--max-memory=300MB']);
  expect(stderr).toMatch(/100,000 distinct sequences, needs about \d+ MB of memory, but --max-memory allows/);
});

test("an earlier step's table that outgrows the heap is refused, and not cut short", async () => {
  const { write, output } = bench('barseq');
  const header = 'sequence\ttotal\tmembers\tfrom_core\tfrom_mismatch\tfrom_split\tfrom_alignment\n';
  const rows = Array.from({ length: DISTINCT }, (_, index) => `${barcode(index)}\t1\t1\t1\t0\t0\t0\n`);
  const files = [write('s.clusters.tsv', header + rows.join('')), '--barcodes', write('known.txt', 'x\tACGTACGT\n')];
  const { stderr } = await hamtile(['run', 'barseq', ...files, '--from=map', '--device=cpu', '-o', output], {
    env: { NODE_OPTIONS: '--max-old-space-size=40' },
  });
  expect(stderr).toMatch(/s\.clusters\.tsv needs about 1\d\d MB of Node's heap/);
});
