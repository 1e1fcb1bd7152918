import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ALIGNERS, alignReads, indexGenome, requireAligner } from '../../src/alignments/aligners.js';
import { plainGenome } from '../../src/alignments/plain-genome.js';
import { readAlignments } from '../../src/formats/bam/read-alignments.js';
import { isOnPath } from '../../src/on-path.js';
import { emptySummary } from '../../src/summary.js';
import { fastq, seeded } from '../reads/support.js';
import { scratchFolder } from '../support/command.js';

describe.skipIf(!isOnPath('minimap2') || !isOnPath('subread-align')).each(ALIGNERS)('%s', (name) => {
  test('places reads where they were cut, whatever the files are called', async () => {
    const folder = join(scratchFolder(), "a $(b); 'c'");
    mkdirSync(folder);
    const genome = seeded(1).text(5000);
    const [fasta, reads] = [join(folder, '-g.fa'), join(folder, 'reads.fq')];
    writeFileSync(fasta, `>chr1\n${genome}\n`);
    writeFileSync(reads, fastq([3000, 100, 2000].map((start) => genome.slice(start, start + 80))));
    const index = await indexGenome({ name }, fasta, folder, {});
    const before = readdirSync(folder);
    const { batches } = await readAlignments(alignReads({ name }, index, reads, folder, {}), emptySummary('test'), {});
    const positions = [];
    for await (const batch of batches) positions.push(...batch.numbers('position'));
    expect(positions).toEqual([3001, 101, 2001]);
    expect(readdirSync(folder)).toEqual(before);
  }, 60_000);

  test("refuses what is no genome, and passes on the aligner's complaint", async () => {
    const folder = scratchFolder();
    const reads = join(folder, 'reads.fq');
    writeFileSync(reads, fastq(['ACGT']));
    await expect(indexGenome({ name }, reads, folder, {})).rejects.toThrow(/reads\.fq: this is no genome/);
    const foreign = name === 'minimap2' ? 'g.00.b.tab' : 'g.mmi';
    await expect(indexGenome({ name }, foreign, folder, {})).rejects.toThrow(/index of another aligner/);
    const output = alignReads({ name }, join(folder, 'missing'), reads, folder, {});
    await expect(readAlignments(output, emptySummary('test'), {})).rejects.toThrow(/failed.*missing/);
  });
});

test.skipIf(!isOnPath('minimap2'))('neighbouring reads of one name are not taken for mates', async () => {
  const folder = scratchFolder();
  const genome = seeded(1).text(5000);
  const [fasta, reads] = [join(folder, 'g.fa'), join(folder, 'reads.fq')];
  writeFileSync(fasta, `>chr1\n${genome}\n`);
  writeFileSync(reads, fastq([100, 300].map((start) => ['same', genome.slice(start, start + 80)])));
  const output = alignReads({ name: 'minimap2' }, fasta, reads, folder, {});
  const flags = [];
  for await (const batch of (await readAlignments(output, emptySummary('test'), {})).batches)
    flags.push(...batch.numbers('flag'));
  expect(flags).toEqual([0, 0]);
});

test('a genome is the same in one line, with Windows line ends, and gzipped', async () => {
  const bases = seeded(2)
    .text(2 ** 10)
    .repeat(2 ** 10)
    .slice(12);
  // The second header straddles two chunks.
  const text = `>one\r\n${bases}\r\n>two words\r\nAC\r\nGT`;
  for (const content of [text, gzipSync(`\ufeff${text}`)]) {
    const path = join(scratchFolder(), 'genome');
    writeFileSync(path, content);
    let plain = '';
    for await (const chunk of plainGenome(path)) plain += Buffer.from(chunk).toString();
    expect(plain).not.toMatch(/[^\n]{81}/);
    expect(plain.replace(/(?<=[ACGT])\n/g, '') === `>one\n${bases}>two words\nACGT`).toBe(true);
  }
});

test('says what to install', () => {
  vi.stubEnv('PATH', scratchFolder());
  onTestFinished(() => vi.unstubAllEnvs());
  expect(() => requireAligner('subjunc')).toThrow(/subjunc is not on PATH.*apt install subread/);
  expect(() => requireAligner('minimap2')).toThrow(/apt install minimap2/);
});
