import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ALIGNERS, alignReads, indexGenome, requireAligner } from '../../src/alignments/aligners.js';
import { readAlignments } from '../../src/formats/bam/read-alignments.js';
import { isOnPath } from '../../src/on-path.js';
import { emptySummary } from '../../src/operations/operation.js';
import { fastq, seeded } from '../reads/support.js';
import { scratchFolder } from '../support/command.js';

describe.skipIf(!isOnPath('minimap2') || !isOnPath('subread-align')).each(ALIGNERS)('%s', (name) => {
  test('places reads where they were cut, whatever the files are called', async () => {
    const folder = join(scratchFolder(), "a $(b); 'c'");
    mkdirSync(folder);
    const genome = seeded(1).text(5000);
    const [fasta, reads] = [join(folder, '-g.fa'), join(folder, 'reads.fq')];
    writeFileSync(fasta, `>chr1\n${genome.replace(/.{60}/g, '$&\n')}\n`);
    writeFileSync(reads, fastq([3000, 100, 2000].map((start) => genome.slice(start, start + 80))));
    const index = await indexGenome({ name }, fasta, folder, {});
    const before = readdirSync(folder);
    const { batches } = await readAlignments(alignReads({ name }, index, reads, folder, {}), emptySummary('test'), {});
    const positions = [];
    for await (const batch of batches) positions.push(...batch.numbers('position'));
    expect(positions).toEqual([3001, 101, 2001]);
    expect(readdirSync(folder)).toEqual(before);
  }, 60_000);

  test("passes on the aligner's complaint", async () => {
    const folder = scratchFolder();
    await expect(indexGenome({ name }, join(folder, 'missing.fa'), folder, {})).rejects.toThrow(/failed.*missing\.fa/);
  });
});

test('says what to install', () => {
  vi.stubEnv('PATH', scratchFolder());
  onTestFinished(() => vi.unstubAllEnvs());
  expect(() => requireAligner('subjunc')).toThrow(/subjunc is not on PATH.*apt install subread/);
  expect(() => requireAligner('minimap2')).toThrow(/apt install minimap2/);
});
