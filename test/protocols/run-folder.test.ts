import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { VERSION } from '../../src/version.js';
import { scratchFolder } from '../support/command.js';
import { example, runHere } from './example.js';

const fastq = (counts) =>
  Object.entries(counts)
    .map(([bases, count]) => `@r\n${bases}AC\n+\nIIIIIIIIII\n`.repeat(count))
    .join('');

function setUp() {
  const folder = scratchFolder();
  const [input, samples, output] = ['reads.fastq', 'samples.csv', 'out'].map((name) => join(folder, name));
  writeFileSync(input, fastq({ ACGTACGT: 9, ACGTACGA: 1, TTTTCCCC: 3 }));
  writeFileSync(samples, 'sample\nliver\n');
  return {
    input,
    samples,
    output,
    run: (given = {}, protocol = example, monitor = {}) =>
      runHere(protocol, { input, samples }, output, given, monitor),
    read: (name) => readFileSync(join(output, name), 'utf8'),
  };
}

const reused = (summary) => summary.steps.map((step) => step.reused);

test('records inputs, settings and version beside the outputs', async () => {
  const { run, read, input } = setUp();
  await run({ minReads: 3 });
  expect(read('samples/liver.csv')).toBe('sample,clusters\nliver,2\n');
  expect(JSON.parse(read('run.json'))).toMatchObject({
    format: 1,
    protocol: 'example',
    version: VERSION,
    inputs: [{ role: 'input', name: input, size: 351 }, { role: 'samples' }],
    settings: { length: 8, minReads: 3 },
    origins: { length: 'default', minReads: 'flag --min-reads' },
    outputs: ['clusters.tsv', 'counts.tsv', 'samples/liver.csv', 'report.html'],
    summary: { count: 13, inputs: [{ format: 'fastq' }] },
  });
});

test('a changed threshold reuses the step, with its warnings, and a setting that it needs does not', async () => {
  const { run, read } = setUp();
  await run();
  const second = await run({ minReads: 5 });
  expect(reused(second)).toEqual([true]);
  expect(second).toMatchObject({ count: 13, warnings: ['Said while counting.'], inputs: [{ format: 'fastq' }] });
  expect(read('clusters.tsv')).not.toContain('TTTTCCCC');
  expect(reused(await run({ length: 4 }))).toEqual([false]);
});

test('a changed input or an edited output of a step makes it run again', async () => {
  const { run, read, input, output } = setUp();
  await run();
  writeFileSync(input, fastq({ GGGGACGT: 13 }));
  expect(reused(await run())).toEqual([false]);
  writeFileSync(join(output, 'counts.tsv'), 'barcode\treads\nAAAAAAAA\t99\n');
  expect(reused(await run())).toEqual([false]);
  expect(read('clusters.tsv')).toContain('GGGGACGT\t13');
});

test('an interrupted step is done again, and the last outputs stay as they were', async () => {
  const { run, read } = setUp();
  await run();
  const before = [read('clusters.tsv'), read('counts.tsv'), read('run.json')];
  const stop = new AbortController();
  const monitor = { signal: stop.signal, onProgress: () => stop.abort() };
  await expect(run({ length: 4 }, example, monitor)).rejects.toThrow(/abort/);
  expect([read('clusters.tsv'), read('counts.tsv'), read('run.json')]).toEqual(before);
  expect(reused(await run({ length: 4 }))).toEqual([false]);
});

test("a rerun removes its own stale outputs, and neither removes nor overwrites the user's files", async () => {
  const { run, read, samples, output } = setUp();
  await run();
  writeFileSync(join(output, 'samples/lung.csv'), 'mine');
  writeFileSync(samples, 'sample\nheart\n');
  await run();
  expect(readdirSync(join(output, 'samples'))).toEqual(['heart.csv', 'lung.csv']);
  writeFileSync(samples, 'sample\nlung\n');
  await expect(run()).rejects.toThrow(/lung.csv: the run would overwrite this file/);
  expect(read('samples/lung.csv')).toBe('mine');
});

test('refuses the folder of another protocol, of a later version and of a run in progress', async () => {
  const { run, output } = setUp();
  await run({}, { ...example, run: () => expect(run()).rejects.toThrow(/another run is using this folder/) });
  await expect(run({}, { ...example, name: 'other' })).rejects.toThrow(/holds a run of example/);
  writeFileSync(join(output, '.hamtile/owned.json'), '{"format":2,"protocol":"example","outputs":[]}');
  await expect(run()).rejects.toThrow(/a later hamtile wrote this folder/);
});

test('a run that fails at once leaves no folder, and keeps one that was there', async () => {
  const { run, samples, output } = setUp();
  writeFileSync(samples, 'sample,dose\na,1\n,2\n');
  await expect(run()).rejects.toThrow(/line 3: "sample" is empty/);
  expect(existsSync(output)).toBe(false);
  mkdirSync(output);
  await expect(run()).rejects.toThrow();
  expect(readdirSync(output)).toEqual([]);
});

test('sample names stay text in file names, spreadsheets and the report', async () => {
  const { run, read, samples, output } = setUp();
  writeFileSync(samples, 'sample\n../../up\n=cmd|x\n</title></svg><script>alert(1)</script>\nLiver\nliver\nCON\n');
  await run();
  expect(readdirSync(join(output, 'samples')).sort()).toEqual([
    'Liver.csv',
    '_._.._up.csv',
    '_CON.csv',
    '__title___svg__script_alert_1___script_.csv',
    '_cmd_x.csv',
    'liver_2.csv',
  ]);
  expect(read('samples/_cmd_x.csv')).toContain("\n'=cmd|x,");
  expect(read('report.html')).toContain('alert(1)');
  expect(read('report.html')).not.toContain('<script');
});

test('takes over the folder of a run that died on another host', async () => {
  const { run, output } = setUp();
  await run();
  writeFileSync(join(output, '.hamtile/lock'), JSON.stringify({ host: 'another-node', pid: 1 }));
  expect(reused(await run())).toEqual([true]);
}, 30_000);
