import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { hamtile } from '../support/command.js';
import { bench, fastq } from './support.js';

const DISTINCT = 200_000;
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
    clusterseq: ['--taglist', write('tags.txt', 's CTAG\n'), '--distance=0'],
    barseq: ['--reference', write('known.txt', `x\t${barcode(1)}\n`), '--trim-start=4', '--map-candidates=0'],
  }[protocol];
  const words = ['run', protocol, write('s.fq', reads), ...flags, '--device=cpu', '-o', output];
  return { words, isDone: () => existsSync(join(output, 'report.html')) };
}

test.each(['cellbarcode', 'clusterseq', 'barseq'])(
  '%s takes more distinct sequences than would fit in the heap',
  async (protocol) => {
    const { words, isDone } = experiment(protocol);
    const { code, stderr } = await hamtile(words, { env: { NODE_OPTIONS: '--max-old-space-size=64' } });
    expect(code, stderr).toBe(0);
    expect(isDone()).toBe(true);
  },
);

test('the tallies count towards --max-memory', async () => {
  const { words, isDone } = experiment('cellbarcode');
  const { stderr } = await hamtile([...words, '--max-memory=305MB']);
  expect(stderr).toMatch(/200,000 sequences, needs about \d+ MB of memory, but --max-memory allows/);
  expect(isDone()).toBe(false);
});

test('barseq refuses a heap that is too small for the index of its aligner', async () => {
  const { words } = experiment('barseq');
  const { stderr } = await hamtile([...words, '--min-core-count=1', '--cluster-candidates=1'], {
    env: { NODE_OPTIONS: '--max-old-space-size=64' },
  });
  expect(stderr).toMatch(/Aligning to 200,000 sequences needs about \d+ MB of Node's heap/);
});
