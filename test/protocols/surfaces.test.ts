import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { unpackArchive } from '../../src/protocols/folder/archive.js';
import { DraftFiles } from '../../src/protocols/folder/files.js';
import { COMMAND, hamtile } from '../support/command.js';
import { eventually, problemOf, sharedServer } from '../support/server.js';
import { barcode, smallExperiment } from './mapseq-experiment.js';

const server = sharedServer({ env: { HAMTILE_MAPSEQ_INJ_MIN_UMI: '99' } });
const MATRIX = `vbc_read\tBC1\tBC3\n${barcode(1)}\t4\t10\n`;
const SETTINGS = '{"target_min_umi_absolute": 3}';

function form({ input, samples, ssi }, config: string) {
  const body = new FormData();
  for (const [role, paths] of Object.entries({ input, samples, ssi })) {
    for (const path of [paths].flat()) body.append(role, new Blob([readFileSync(path)]), basename(path));
  }
  body.append('config', new Blob([config]), 'settings.json');
  return body;
}

const words = ({ input, samples, ssi }, output) => [
  'run',
  'mapseq',
  ...input,
  '--samples',
  samples,
  '--ssi',
  ssi,
  '-o',
  output,
];

test("a job gives the run's folder as a zip archive, whatever the server's environment", async () => {
  const { paths, write, output, text } = smallExperiment();
  const job = await server.submit('mapseq?device=cpu&profile=novaseq', form(paths, SETTINGS));
  await server.reaches(job, { state: 'done' });
  const response = await server.fetch(`${job}/result`);
  expect(response.headers.get('Content-Type')).toBe('application/zip');
  await unpackArchive(write('result.zip', Buffer.from(await response.arrayBuffer())), new DraftFiles(output, {}));
  expect(text('A.nbcm.tsv')).toBe(MATRIX);
  expect(readdirSync(output)).not.toContain('.hamtile');
  expect(JSON.parse(text('run.json')).origins).toMatchObject({
    device: 'parameter device',
    sourceRegex: 'profile novaseq',
  });
  expect(text('run.json') + text('report.html')).not.toContain(server.dataDir);
  expect(readdirSync(server.dataDir, { recursive: true }).filter((name) => name.includes('.run'))).toEqual([]);
});

test('a request can name no path, and wrong settings are refused before they are queued', async () => {
  const { paths } = smallExperiment();
  const refusal = (query, config, status = 400) =>
    problemOf(server.post(`/v1/jobs/mapseq${query}`, form(paths, config)), status);
  expect(await refusal('', JSON.stringify({ ssi: paths.ssi }))).toMatch(/ssi names a file/);
  expect(await refusal('', '{"max_mismach": 2}')).toMatch(/Did you mean max_mismatch/);
  expect(await refusal('?output=elsewhere', '{}')).toMatch(/Unknown option output/);
  expect(await refusal(`?ssi=${paths.ssi}`, '{}')).toMatch(/both in the body and named as an upload/);
});

test('--server fills the folder with the same tables as a local run', async () => {
  const { paths, write, output, text } = smallExperiment();
  const all = [...words(paths, output), '-c', write('settings.json', SETTINGS), '--device', 'cpu'];
  const tables = async (...flags) => {
    const { code, stderr } = await hamtile([...all, ...flags]);
    expect(code, stderr).toBe(0);
    return readdirSync(output).map((name) => (name.endsWith('.tsv') ? text(name) : name));
  };
  expect(await tables('--server', server.url)).toEqual(await tables());
  expect(text('A.nbcm.tsv')).toBe(MATRIX);
});

test('the library takes paths and bytes', async () => {
  const { paths, output, text } = smallExperiment();
  const options = { samples: readFileSync(paths.samples), ssi: paths.ssi, config: Buffer.from(SETTINGS), output };
  const { summary } = await run('mapseq', paths.input, { ...options, device: 'cpu' });
  expect(summary.outputs).toContain('A.nbcm.tsv');
  expect(text('A.nbcm.tsv')).toBe(MATRIX);
  await expect(run('mapseq', paths.input, { ...options, maxMismach: 1 })).rejects.toThrow(/Did you mean maxMismatch/);
  await expect(run('mapsek', paths.input, options)).rejects.toThrow(/Did you mean mapseq/);
});

test('a run that is killed in a step leaves no outputs, and its rerun does that step again', async () => {
  const { paths, output, text } = smallExperiment();
  const piped = { ...paths, input: ['-', paths.input[1]] };
  const child = spawn(process.execPath, [COMMAND, ...words(piped, output)], { stdio: ['pipe', 'ignore', 'ignore'] });
  try {
    await eventually(() => expect(existsSync(join(output, '.hamtile/steps/reads.partial'))).toBe(true));
  } finally {
    child.kill('SIGKILL');
    await once(child, 'exit');
  }
  expect(readdirSync(output)).toEqual(['.hamtile']);
  const { code, stderr } = await hamtile([...words(paths, output), '--target-min-umi-absolute', '3']);
  expect([code, stderr.includes('reused')], stderr).toEqual([0, false]);
  expect(text('A.nbcm.tsv')).toBe(MATRIX);
});
