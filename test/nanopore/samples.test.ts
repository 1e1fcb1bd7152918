import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { samtools } from '../cells/support.js';
import { COMMAND, hamtile } from '../support/command.js';
import { sharedServer } from '../support/server.js';
import { setUp } from './support.js';

const server = sharedServer();

/** A run's folder: two files in barcode01, an unaligned BAM in barcode02, and a stray read in each of two more. */
function barcodeFolders() {
  const context = setUp();
  const { simulate, write, folder } = context;
  const [first, second] = ['3p', '5p'].map((chemistry, seed) => simulate(chemistry, { chemistry, seed, cells: 4 }));
  const records = first.reads.map(({ record }) => record);
  write('pass/barcode01/FAX_pass_barcode01_0.fastq.gz', gzipSync(records.slice(0, 10).join('')));
  write('pass/barcode01/FAX_pass_barcode01_1.fastq', records.slice(10).join(''));
  write('pass/barcode02/calls.bam', samtools(['import', second.input, '-O', 'bam']));
  for (const name of ['barcode07', 'unclassified']) write(`pass/${name}/x.fastq`, records[0]);
  return { ...context, input: join(folder, 'pass'), first, second };
}

test('each barcode folder is a sample', async () => {
  const { run, input, samples, first } = barcodeFolders();
  mkdirSync(join(input, 'barcode05'));
  const summary = await run(input, { preset: '10x-3p-v3' });
  expect(summary).not.toHaveProperty('molecules');
  expect(samples()).toMatchObject([
    { sample: 'barcode01', reads: `${first.reads.length}` },
    { sample: 'barcode02' },
    { sample: 'barcode07' },
  ]);
  expect(summary.warnings).toEqual([
    expect.stringMatching(/barcode05: the folder has no files/),
    'Not read, since no sample sheet names them: unclassified.',
    expect.stringMatching(/^barcode02: .*Try --preset 10x-5p-v3/),
  ]);
});

test("MinKNOW's sheet names the samples and wf-single-cell's gives their kits, here and on a server", {
  timeout: 60_000,
}, async () => {
  const { input, write, output, samples, subreads, second } = barcodeFolders();
  const names = write(
    'minknow.csv',
    'kit,sample_id,barcode,alias\nSQK-NBD114-24,run,barcode01,liver\nSQK-NBD114-24,run,barcode02,T cells\nSQK-NBD114-24,run,barcode03,water\n',
  );
  const kits = write('kits.csv', 'sample_id,kit,exp_cells\nliver,3prime:v2,4\nT cells,5prime:v3,4\n');
  const results = [];
  for (const flags of [[], ['--server', server.url]]) {
    const { code, stderr } = await hamtile([
      'run',
      'nanopore',
      input,
      '--samples',
      names,
      '--samples',
      kits,
      '--device',
      'cpu',
      '-o',
      output,
      ...flags,
    ]);
    expect(code, stderr).toBe(0);
    expect(stderr).toMatch(/no input is called "barcode03". The row.*Not read.*barcode07, unclassified/s);
    expect(samples().map(({ sample }) => sample)).toEqual(['liver', 'T cells']);
    expect(subreads('liver')[0].raw_umi).toHaveLength(10);
    expect(subreads('T_cells').map(({ raw_umi }) => raw_umi)).toEqual([...second.truth.values()].map(({ umi }) => umi));
    results.push(readFileSync(join(output, 'samples.tsv'), 'utf8'));
  }
  expect(results[1]).toBe(results[0]);
});

test('files of one folder are pooled with a warning, unless a sheet names each', async () => {
  const { run, write, samples } = setUp();
  const input = ['sample1', 'sample2'].map((name) => write(`reads/${name}.fastq`, '@@odd\nACGT\n+\nIIII\n'));
  const { warnings } = await run(input, { preset: '10x-3p-v3' });
  expect([samples(), warnings[0]]).toMatchObject([
    [{ sample: 'reads', subreads: '2' }],
    expect.stringMatching(/2 files of "reads"/),
  ]);
  await run(input, { preset: '10x-3p-v3', samples: write('sheet.csv', 'sample,file\na,sample1.fastq\nb,sample2\n') });
  expect(samples()).toMatchObject([
    { sample: 'a', reads: '1' },
    { sample: 'b', reads: '1' },
  ]);
});

test('a stray file in the last folder is refused before the first sample is worked on', async () => {
  const { run, input, write, output } = barcodeFolders();
  write('pass/barcode07/notes.fq', 'low yield\n');
  await expect(run(input, { preset: '10x-3p-v3' })).rejects.toThrow(/notes.fq: its format is .*reads are needed/);
  expect(existsSync(join(output, '.hamtile/steps/subreads-barcode01'))).toBe(false);
});

test.each(['SIGTERM', 'SIGKILL'])('%s to the command ends its aligner', { timeout: 30_000 }, async (signal) => {
  const { write, folder, output, simulate } = setUp();
  const { input, references } = simulate('sim', { cells: 1 });
  const log = write('log', '');
  const note = (word: string) => `require('fs').appendFileSync(${JSON.stringify(log)}, '${word}')`;
  const script = `process.on('SIGTERM', () => process.exit(${note(' ended')})); ${note('started')}; setTimeout(() => {}, 20000);`;
  chmodSync(write('bin/minimap2', `#!${process.execPath}\n${script}`), 0o755);
  const flags = ['--preset', '10x-3p-v3', '--genome', references.genome, '--annotation', references.annotation];
  const child = spawn(process.execPath, [COMMAND, 'run', 'nanopore', input, ...flags, '-o', output], {
    env: { ...process.env, PATH: join(folder, 'bin') },
  });
  await expect.poll(() => readFileSync(log, 'utf8'), { timeout: 15_000 }).toBe('started');
  child.kill(signal);
  expect(await once(child, 'exit')).toEqual([null, signal]);
  await expect.poll(() => readFileSync(log, 'utf8'), { timeout: 10_000 }).toBe('started ended');
});

test('says what is wrong with the inputs before reading them', async () => {
  const { run, input, write, first } = barcodeFolders();
  const preset = '10x-3p-v3';
  await expect(run(input)).rejects.toThrow(/Say what the library is, with --preset/);
  await expect(run(input, { preset, genome: first.references.genome })).rejects.toThrow(/needs --annotation/);
  await expect(run(input, { preset, annotation: first.references.annotation })).rejects.toThrow(/needs --genome/);
  const sheet = (text: string) => run(input, { preset, ...first.references, samples: write('sheet.csv', text) });
  await expect(sheet('barcode,alias,kit\nbarcode01,a,3prime:v9\n')).rejects.toThrow(
    /line 2: the kit "3prime:v9" is not known/,
  );
  await expect(sheet('barcode,alias\nbarcode01,a\nBC01,b\n')).rejects.toThrow(
    /line 3: "barcode01" already belongs to "a"/,
  );
  await expect(sheet('barcode,alias\nbarcode11,a\n')).rejects.toThrow(/no input is called "barcode11"/);
  await expect(sheet('barcode,alias,genome\nbarcode01,a,mouse\n')).rejects.toThrow(
    /no --genome file is called "mouse"/,
  );
  await expect(run(write('table.csv', 'barcode,count\nACGT,1\n'), { preset })).rejects.toThrow(
    /table.csv: its format is .*reads are needed/,
  );
  const words = [
    'run',
    'nanopore',
    input,
    '--preset',
    preset,
    '--genome',
    first.references.genome,
    '-o',
    `${input}-out`,
  ];
  expect((await hamtile(words, { env: { PATH: '' } })).stderr).toMatch(/minimap2 is not on PATH. Install it/);
});
