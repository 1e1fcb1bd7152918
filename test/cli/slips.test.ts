import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cluster } from '../../src/index.js';
import { fastq, times } from '../bulk/support.js';
import { hamtile, scratchFolder } from '../support/command.js';

const READS = fastq(times(20, 'TTGTACCAAGGTTCCAAATAACGG'));

function folderWith(files: Record<string, string>) {
  const cwd = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
  return cwd;
}

describe('a folder', () => {
  test('with reads stands for them alone, and what is left out is named', async () => {
    const sheet = 'sample,index\nliver,ACGTACGT\n';
    const files = {
      'a.fastq': READS,
      's_2_sequence.txt': READS.replaceAll('@r', '@s'),
      'SampleSheet.csv': sheet,
      'notes.txt': 'Run 7',
    };
    const { summary } = await cluster(folderWith(files), { device: 'cpu' });
    expect(summary.rows).toBe(40);
    expect(summary.warnings).toEqual([expect.stringMatching(/not taken for reads: SampleSheet.csv, notes.txt\.$/)]);
  });

  test('of tables is read whole, but for its README', async () => {
    const files = { 'a.txt': 'AAAAAAAA\n', 'b.csv': 'CCCCCCCC\n', 'README.md': '# Run 7\n\nTwo lanes.\n' };
    const { summary } = await cluster(folderWith(files), { device: 'cpu' });
    expect(summary).toMatchObject({ rows: 2, warnings: [] });
  });
});

test.each([
  ['cluster reads.fq -output out.tsv', 'Did you mean --output?'],
  ['cluster reads.fq \u2013d 3', 'Did you mean -d?'],
  ['cluster reads.fq \u2014min-count=3', 'Did you mean --min-count?'],
  ['cluster reads.fq clusters.tsv', 'the name of a result goes after -o.'],
  ['cluster read.fq', 'Did you mean reads.fq?'],
  ['MAPseq reads.fq', 'Did you mean run mapseq?'],
])('hamtile %s is told the way out, and writes nothing', async (line, way) => {
  const cwd = folderWith({ 'reads.fq': READS });
  expect((await hamtile(line.split(' '), { cwd })).stderr).toContain(way);
  expect(readdirSync(cwd)).toEqual(['reads.fq']);
});

test('help starts with the options of the operation, and has those of reads under a heading', async () => {
  const { stdout } = await hamtile(['cluster', '--help']);
  expect(stdout).toMatch(/\nOptions:\n {2}-d, --distance/);
  expect(stdout).toMatch(/--output .*\nCutting barcodes out of reads:\n.*--left-flank/s);
});

describe('flanks that are not found', () => {
  const flanks = { leftFlank: 'GTACC', rightFlank: 'ATAAC', device: 'cpu' } as const;

  test.each([
    [{ leftFlank: 'ATAAC', rightFlank: 'GTACC' }, 'Swap --left-flank and --right-flank'],
    [{ leftFlank: 'GTTAT', rightFlank: 'GGTAC' }, 'on the other strand'],
    [{ between: '20' }, 'about 10 bases for the barcode, and --between is 20'],
    [{ leftFlank: 'CCCCC' }, 'the flanks were not found'],
  ])('with %j are explained', async (change, advice) => {
    const { summary } = await cluster(Buffer.from(READS), { ...flanks, ...change });
    expect(summary.warnings).toEqual([expect.stringContaining(advice)]);
  });

  test('are looked for in the mate', async () => {
    const folder = folderWith({ 'a_R1.fq': fastq(times(20, 'C'.repeat(24))), 'a_R2.fq': READS });
    expect((await cluster(folder, flanks)).summary.warnings.join()).toContain('Set --flank-read R2');
  });
});

test('barcodes that hold the right flank are warned of, and those that are just short are not', async () => {
  const warningsWith = async (barcode: string, options = {}) => {
    const reads = Buffer.from(READS + fastq([`GTACC${barcode}ATAAC`]));
    return (await cluster(reads, { leftFlank: 'GTACC', rightFlank: 'ATAAC', distance: 0, ...options })).summary
      .warnings;
  };
  expect(await warningsWith('CGATAACGGT')).toEqual([expect.stringMatching(/cut short.*about 10 bases/)]);
  expect(await warningsWith('CGATAACGGT', { between: '10' })).toEqual([]);
  expect(await warningsWith('CG')).toEqual([]);
});

test('the library tells sequences from paths', async () => {
  await expect(cluster(['ACGTACGT', 'ACGTACGA'])).rejects.toThrow(/input\[0\]: a string is a path.*Buffer.from/);
});
