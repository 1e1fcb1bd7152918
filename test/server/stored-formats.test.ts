import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FORMAT_VERSION } from '../../src/jobs/stored-format.js';
import { unpackArchive } from '../../src/protocols/folder/archive.js';
import { DraftFiles } from '../../src/protocols/folder/files.js';
import { scratchFolder } from '../support/command.js';
import { problemOf, serve } from '../support/server.js';
import { AT_DISTANCE_1, AT_DISTANCE_2, TABLE } from './inputs.js';

// `npm run fixture:data` writes these.
const FIXTURES = 'test/fixtures/data-folders';
const CENTURY_SECONDS = 100 * 365 * 86_400;
const TUS = { 'Tus-Resumable': '1.0.0' };
const MACHINE_PATH = /(?<![\w<.:/-])\/(tmp|home|root|work|Users|var)\/|hamtile-fixture/;

const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => join(parentPath, name));

function copyOf(format: string | number) {
  const dataDir = scratchFolder();
  cpSync(`${FIXTURES}/${format}/data`, dataDir, { recursive: true });
  const { token, jobs, uploads } = JSON.parse(readFileSync(`${FIXTURES}/${format}/contents.json`, 'utf8'));
  async function open(flags: string[] = []) {
    const env = { HAMTILE_TOKEN: token };
    const server = await serve({ dataDir, env, flags: [`--keep-seconds=${CENTURY_SECONDS}`, ...flags] });
    server.fetch = (path, init) =>
      fetch(server.url + path, { ...init, headers: { ...init?.headers, Authorization: `Bearer ${token}` } });
    return server;
  }
  return { dataDir, jobs, uploads, open };
}

test('the present format has a fixture, in which every record has its version and none a path', () => {
  const files = filesIn(`${FIXTURES}/${FORMAT_VERSION}/data`);
  for (const file of files) expect(readFileSync(file, 'latin1'), file).not.toMatch(MACHINE_PATH);
  const records = files.filter((file) => file.endsWith('.json'));
  expect(records.map((file) => JSON.parse(readFileSync(file, 'utf8')).version)).toEqual(Array(10).fill(FORMAT_VERSION));
});

test.each(readdirSync(FIXTURES))('a data folder of format %s opens whole', async (format) => {
  const { jobs, uploads, open } = copyOf(format);
  const server = await open();
  expect((await server.json('/v1/jobs')).jobs).toHaveLength(5);
  for (const name of ['done', 'failed', 'protocol', 'sharded']) {
    expect(await server.json(jobs[name].path)).toMatchObject(jobs[name].document);
  }
  for (const name of ['done', 'sharded']) expect(await server.resultOf(jobs[name].path)).toBe(AT_DISTANCE_2);
  expect(await problemOf(server.fetch(`${jobs.failed.path}/result`), 409)).toContain('line 3');
  await server.reaches(jobs.queued.path, { state: 'done' });
  expect(await (await server.fetch(`${jobs.queued.path}/result`)).text()).toBe(AT_DISTANCE_1);
  for (const [name, { request, body, path }] of Object.entries(jobs)) {
    expect(await server.submit(request, body, { 'Idempotency-Key': name })).toBe(path);
  }

  const [archive, outputs] = [join(scratchFolder(), 'run.zip'), scratchFolder()];
  writeFileSync(archive, Buffer.from(await (await server.fetch(`${jobs.protocol.path}/result`)).arrayBuffer()));
  await unpackArchive(archive, new DraftFiles(outputs, {}));
  expect(readFileSync(join(outputs, 'matrix.tsv'), 'utf8')).toContain('ACGCGCAG\t3\n');
  for (const file of filesIn(outputs)) expect(readFileSync(file, 'latin1'), file).not.toMatch(MACHINE_PATH);

  const half = `/v1/uploads/${uploads.half.id}`;
  const offset = (await server.fetch(half, { method: 'HEAD', headers: TUS })).headers.get('Upload-Offset');
  const headers = { ...TUS, 'Upload-Offset': offset, 'Content-Type': 'application/offset+octet-stream' };
  expect((await server.fetch(half, { method: 'PATCH', headers, body: uploads.half.rest })).status).toBe(204);
  for (const { id } of Object.values(uploads)) {
    const job = await server.submit(`cluster?upload=${id}`);
    expect(await server.resultOf(job)).toBe(AT_DISTANCE_1);
    expect((await server.json(job)).inputs).toMatchObject([{ name: 'counts.tsv', size: TABLE.length }]);
  }
});

test('a job or an upload of a later format is refused and left alone, and the others are served', async () => {
  const { dataDir, jobs, uploads, open } = copyOf(FORMAT_VERSION);
  const ids = [jobs.queued.path.slice(-32), uploads.finished.id];
  const records = filesIn(dataDir).filter((file) => file.endsWith('.json') && ids.some((id) => file.includes(id)));
  const later = JSON.stringify({ version: FORMAT_VERSION + 1 });
  for (const file of records) writeFileSync(file, later);
  const server = await open();
  const refusal = `in format ${FORMAT_VERSION + 1}, and this hamtile reads format ${FORMAT_VERSION}. Upgrade hamtile.`;
  expect(await problemOf(server.fetch(jobs.queued.path), 422)).toBe(`Job ${ids[0]}: it is ${refusal}`);
  expect(await problemOf(server.post(`/v1/cluster?upload=${ids[1]}`), 422)).toBe(`Upload ${ids[1]}: it is ${refusal}`);
  expect((await server.fetch(`/v1/uploads/${ids[1]}`, { method: 'HEAD', headers: TUS })).status).toBe(422);
  expect((await server.json('/v1/jobs')).jobs).toHaveLength(4);
  expect(records.map((file) => readFileSync(file, 'utf8'))).toEqual([later, later]);
});
