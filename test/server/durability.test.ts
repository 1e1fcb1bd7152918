import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import { hamtile, scratchFolder } from '../support/command.js';
import { eventually, isAlive, problemOf, serve, type TestServer } from '../support/server.js';
import { AT_DISTANCE_1, BRIEF_LIST, ENDLESS_LIST, randomList, SLOW, TABLE } from './inputs.js';

const SEARCHING = { state: 'running', progress: { stage: 'search' } };
let expected: string;

beforeAll(async () => {
  const flags = ['-d', '9', '--metric', 'levenshtein', '--device', 'cpu'];
  expected = (await hamtile(['cluster', '-', ...flags], { input: BRIEF_LIST })).stdout;
  expect(expected).toMatch(/^cluster\t/);
});

const noOrphans = (server: TestServer) => eventually(() => expect(server.devicePids().filter(isAlive)).toEqual([]));

async function killDevice(server: TestServer, lane: string, number: number, signal = 'SIGKILL') {
  await eventually(() => expect(server.devicePids(lane)).toHaveLength(number));
  process.kill(server.devicePids(lane)[number - 1], signal);
}

describe('kill -9', () => {
  test('of the server, at one moment after another, loses no accepted job and leaves nothing behind', async () => {
    const dataDir = scratchFolder();
    let server = await serve({ dataDir });
    const upload = await server.upload('t.tsv', TABLE);
    const slow = await server.submit(SLOW, BRIEF_LIST);
    const quick: string[] = [];
    for (const moment of [() => delay(0), () => delay(100), () => server.reaches(slow, { progress: {} })]) {
      quick.push(await server.submit(`cluster?upload=${upload}`));
      await moment();
      await server.kill();
      await noOrphans(server);
      server = await serve({ dataDir });
    }
    expect(await server.resultOf(slow)).toBe(expected);
    expect((await server.json(slow)).attempts).toBeGreaterThan(1);
    for (const job of quick) expect(await server.resultOf(job)).toBe(AT_DISTANCE_1);
    await eventually(() => expect(readdirSync(join(dataDir, 'scratch'))).toEqual([]));
  });

  test('of the server ends a device process that is in the middle of its work', async () => {
    const server = await serve();
    await server.reaches(await server.submit(SLOW, ENDLESS_LIST), SEARCHING);
    expect(server.devicePids().filter(isAlive)).toHaveLength(2);
    await server.kill();
    await noOrphans(server);
  });

  test('of a device process runs its job or request again, with the same bytes', async () => {
    const server = await serve();
    const job = await server.submit(SLOW, BRIEF_LIST);
    await server.reaches(job, SEARCHING);
    await killDevice(server, 'jobs', 1);
    expect(await server.resultOf(job)).toBe(expected);
    await server.reaches(job, { attempts: 2 });

    await server.reaches('/readyz', { status: 'ready' });
    const reply = server.post(`/v1/${SLOW}&format=tsv`, BRIEF_LIST);
    await eventually(async () => expect(await server.metric('queue_running{lane="small"}')).toBe(1));
    await killDevice(server, 'small', 1);
    expect(await (await reply).text()).toBe(expected);
    expect(await server.metric('device_restarts_total{cause="crash"}')).toBe(2);
  });
});

test('a job that keeps crashing its process fails with the reason, and the next one runs', async () => {
  const server = await serve();
  const job = await server.submit(SLOW, ENDLESS_LIST);
  const next = await server.submit('cluster', TABLE);
  for (const attempts of [1, 2, 3]) {
    await server.reaches(job, { state: 'running', attempts });
    await killDevice(server, 'jobs', attempts);
  }
  const { error } = await server.reaches(job, { state: 'failed' });
  expect(error.detail).toMatch(/crashed its process 3 times.*SIGKILL.*memory/);
  expect(await server.resultOf(next)).toBe(AT_DISTANCE_1);
});

test('a job that the server keeps dying under is given up, and a damaged record harms no other job', async () => {
  const dataDir = scratchFolder();
  const first = await serve({ dataDir });
  const jobs = [
    await first.submit(SLOW, ENDLESS_LIST),
    await first.submit('cluster', TABLE),
    await first.submit('cluster', TABLE),
  ];
  await first.kill();
  const [fatal, damaged] = jobs.map((job) => join(dataDir, 'jobs', 'anyone', job.slice(-32), 'job.json'));
  writeFileSync(fatal, JSON.stringify({ ...JSON.parse(readFileSync(fatal, 'utf8')), attempts: 10 }));
  writeFileSync(damaged, '{"vers');
  const second = await serve({ dataDir });
  expect(await second.resultOf(jobs[2])).toBe(AT_DISTANCE_1);
  await second.reaches(jobs[0], {
    state: 'failed',
    error: { detail: expect.stringContaining('died during this job') },
  });
  expect((await second.json('/v1/jobs')).jobs).toHaveLength(2);
});

describe('SIGTERM', () => {
  test('refuses new work, finishes what is running and keeps what is queued', async () => {
    const dataDir = scratchFolder();
    const server = await serve({ dataDir });
    const [running, queued] = [await server.submit(SLOW, BRIEF_LIST), await server.submit('cluster', TABLE)];
    const reply = server.post(`/v1/${SLOW}&format=tsv`, BRIEF_LIST);
    await server.reaches(running, SEARCHING);
    // A service manager signals every process of the service.
    for (const pid of [Number(server.child.pid), ...server.devicePids('jobs')]) process.kill(pid, 'SIGTERM');
    await server.reaches('/readyz', { status: 503, detail: expect.stringContaining('stopping') });
    await problemOf(server.post('/v1/jobs/cluster', TABLE), 503);
    expect(await (await reply).text()).toBe(expected);
    expect(await server.exited).toEqual([0, null]);
    await noOrphans(server);
    expect(server.logs.filter(({ msg }) => msg === 'job running')).toHaveLength(1);

    const next = await serve({ dataDir });
    expect(await next.json(running)).toMatchObject({ state: 'done', attempts: 1 });
    expect(await next.resultOf(queued)).toBe(AT_DISTANCE_1);
  });

  test('puts back a job that outlasts the drain, without counting the attempt', async () => {
    const server = await serve({ flags: ['--drain-seconds=0'] });
    const job = await server.submit(SLOW, ENDLESS_LIST);
    await server.reaches(job, SEARCHING);
    server.child.kill('SIGTERM');
    expect(await server.exited).toEqual([0, null]);
    const record = readFileSync(join(server.dataDir, 'jobs', 'anyone', job.slice(-32), 'job.json'), 'utf8');
    expect(JSON.parse(record)).toMatchObject({ version: 1, state: 'queued', attempts: 0 });
  });
});

// The server gets a mount namespace of its own, in which its data folder is a disk of 12 MB.
const IN_NAMESPACE = ['unshare', '--mount', '--map-root-user'];
const canMount = spawnSync(IN_NAMESPACE[0], [...IN_NAMESPACE.slice(1), 'true']).status === 0;

test.skipIf(!canMount)('a full disk is a clear error that harms no other job', async () => {
  const dataDir = scratchFolder();
  const wrapper = [...IN_NAMESPACE, 'sh', '-c', 'mount -t tmpfs -o size=12m tmpfs "$0" && exec "$@"', dataDir];
  const server = await serve({ dataDir, wrapper });
  const before = await server.submit('cluster', TABLE);
  const tooLarge = await server.submit('cluster?view=sequences', randomList(200_000));
  const after = await server.submit('cluster', TABLE);
  const detail = expect.stringContaining('disk is full');
  await server.reaches(tooLarge, { state: 'failed', error: { status: 507, detail } });
  await server.reaches(after, { state: 'done' });

  const large = randomList(500_000);
  const tus = { 'Tus-Resumable': '1.0.0', 'Content-Type': 'application/offset+octet-stream' };
  expect(await problemOf(server.post('/v1/jobs/cluster', large), 507)).toEqual(detail);
  expect(await problemOf(server.post('/v1/cluster', new Blob([large]).stream()), 507)).toEqual(detail);
  expect(await problemOf(server.post('/v1/uploads', undefined, { ...tus, 'Upload-Length': '20000000' }), 507)).toEqual(
    detail,
  );
  expect(await problemOf(server.post('/v1/uploads', large, { ...tus, 'Upload-Defer-Length': '1' }), 507)).toEqual(
    detail,
  );
  for (const job of [before, after]) expect(await server.resultOf(job)).toBe(AT_DISTANCE_1);

  // Something else takes the last byte. Results are still served, and deleting a job makes room again.
  const filler = `/proc/${server.child.pid}/root${dataDir}/filler`;
  expect(() => writeFileSync(filler, large)).toThrow('ENOSPC');
  expect(await problemOf(server.post('/v1/jobs/cluster', TABLE), 507)).toEqual(detail);
  expect(await server.resultOf(before)).toBe(AT_DISTANCE_1);
  expect((await server.fetch(after, { method: 'DELETE' })).status).toBe(204);
});

describe('the data folder', () => {
  const refusal = async (dataDir: string) => {
    const { code, stderr } = await hamtile(['serve', '--port=0', `--data-dir=${dataDir}`]);
    expect(code).toBe(1);
    return stderr;
  };

  test("serves one server at a time, and a second leaves the first one's work alone", async () => {
    const { dataDir } = await serve();
    writeFileSync(join(dataDir, 'scratch', 'draft'), '');
    expect(await refusal(dataDir)).toContain('another server is using it');
    expect(readdirSync(join(dataDir, 'scratch'))).toEqual(['draft']);
  });

  test.skipIf(!canMount)('is refused to a second server with a network of its own, as in a container', async () => {
    const { dataDir } = await serve();
    await expect(serve({ dataDir, wrapper: [...IN_NAMESPACE, '--net'] })).rejects.toThrow('another server is using it');
  });

  test('is refused in a later format', async () => {
    const dataDir = scratchFolder();
    writeFileSync(join(dataDir, 'hamtile-data.json'), '{"version": 2}');
    expect(await refusal(dataDir)).toContain('in format 2');
  });

  test("is never a folder of someone else's with the same names in it", async () => {
    const dataDir = scratchFolder();
    mkdirSync(join(dataDir, 'scratch', 'thesis'), { recursive: true });
    expect(await refusal(dataDir)).toContain('not made by hamtile');
    expect(readdirSync(join(dataDir, 'scratch'))).toEqual(['thesis']);
  });
});
