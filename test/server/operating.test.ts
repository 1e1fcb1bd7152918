import { once } from 'node:events';
import { readdirSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describeOptions } from '../../src/operations/options/parse-options.js';
import { OPERATIONS } from '../../src/operations/registry.js';
import { eventually, problemOf, serve, sharedServer } from '../support/server.js';
import { AT_DISTANCE_1, randomList, TABLE } from './inputs.js';

const server = sharedServer();

test('OpenAPI has every option of every operation, as a request and as a job', async () => {
  const { paths } = await server.json('/openapi.json');
  for (const [name, load] of Object.entries(OPERATIONS)) {
    const { options, extraInputs, fileFormat } = await load();
    const keys = [...describeOptions(options).map(({ key }) => key), 'upload', ...Object.keys(extraInputs)];
    if (!fileFormat) keys.push('format');
    expect(new Set(keys).size, `an option of ${name} has the name of another parameter`).toBe(keys.length);
    for (const path of [`/v1/${name}`, `/v1/jobs/${name}`]) {
      const query = paths[path].post.parameters.filter((parameter) => parameter.in === 'query');
      expect(query.map((parameter) => parameter.name)).toEqual(keys);
    }
  }
  expect(paths['/v1/cluster'].post.parameters.find(({ name }) => name === 'metric').schema).toEqual({
    type: 'string',
    enum: ['hamming', 'levenshtein'],
    default: 'hamming',
  });
});

test('OpenAPI names only routes that exist, and every field of a job', async () => {
  const { paths, components } = await server.json('/openapi.json');
  for (const [path, methods] of Object.entries<object>(paths)) {
    const refusal = await server.fetch(path.replace('{id}', '0'.repeat(32)), { method: 'PUT' });
    const allowed = refusal.headers.get('Allow')?.toLowerCase().split(', ');
    expect(allowed, path).toEqual(expect.arrayContaining(Object.keys(methods)));
  }
  const job = await server.reaches(await server.submit('cluster', TABLE), { state: 'done' });
  expect([...Object.keys(job), 'error']).toEqual(Object.keys(components.schemas.Job.properties));
});

test('the reference page lists the routes and needs nothing from elsewhere', async () => {
  const page = await (await server.fetch('/docs')).text();
  for (const part of ['POST /v1/jobs/match', 'groupBy', 'hamming, levenshtein']) expect(page).toContain(part);
  expect(page).not.toMatch(/<script|<link|src=|url\(|https?:/);
});

test('metrics give the adapter, the queue and the pairs compared', async () => {
  const { adapter } = await server.reaches('/readyz', { status: 'ready' });
  expect(await server.metric(`adapter_info{kind="${adapter.kind}"`)).toBe(1);
  const pairs = `pairs_total{kind="${adapter.kind}"}`;
  const before = await server.metric(pairs);
  const reply = await server.post('/v1/cluster?distance=8&device=gpu', randomList(2000));
  const { comparisons, seconds } = JSON.parse(await reply.text()).summary.device;
  expect(comparisons).toBeGreaterThan(0);
  expect((await server.metric(pairs)) - before).toBe(comparisons);
  expect(await server.metric(`pairs_per_second{kind="${adapter.kind}"}`)).toBe(comparisons / seconds);
  expect(await server.metric('http_requests_total{method="POST",route="/v1/cluster",status="200"}')).toBe(1);
  expect(await server.metric('queue_waiting{lane="jobs"}')).toBe(0);
});

test("a request's id is in its reply and in the log, where a job's id follows from it", async () => {
  const job = await server.submit('cluster', TABLE, { 'X-Request-Id': 'mine-1' });
  const requestId = (await server.fetch('/v1/none', { headers: { 'X-Request-Id': 'a "b"' } })).headers.get(
    'X-Request-Id',
  );
  expect(requestId).toMatch(/^[0-9a-f-]{36}$/);
  for (const entry of [
    { msg: 'request', requestId, method: 'GET', path: '/v1/none', status: 404 },
    { msg: 'job accepted', requestId: 'mine-1', job: job.slice(-32) },
    { msg: 'job done', job: job.slice(-32) },
  ]) {
    await eventually(() => expect(server.logs).toContainEqual(expect.objectContaining(entry)));
  }
});

test.skipIf(process.platform !== 'linux')(
  'clients that leave half-way cost no file and no stray log line',
  async () => {
    const job = await server.submit('cluster?view=sequences', randomList(200_000));
    await server.resultOf(job);
    const descriptors = `/proc/${server.child.pid}/fd`;
    const openFiles = () =>
      readdirSync(descriptors)
        .map((name) => readlinkSync(join(descriptors, name)))
        .filter((path) => path.startsWith(server.dataDir) && path !== join(server.dataDir, 'lock'));

    await server.fetch(`${job}/result?format=tsv`, { method: 'HEAD' });
    for (const format of ['tsv', 'csv']) await (await server.fetch(`${job}/result?format=${format}`)).body?.cancel();
    const start = Buffer.concat([
      Buffer.from('--x\r\nContent-Disposition: form-data; name="file"\r\n\r\n'),
      randomList(100_000),
    ]);
    for (const path of ['/v1/cluster', '/v1/jobs/cluster']) {
      for (const type of ['text/plain', 'multipart/form-data; boundary=x']) {
        const leave = new AbortController();
        const body = new ReadableStream({ start: (stream) => stream.enqueue(start) });
        const init = { method: 'POST', body, duplex: 'half', headers: { 'Content-Type': type } } as const;
        server.fetch(path, { ...init, signal: leave.signal }).catch(() => {});
        await eventually(() => expect(openFiles().join()).toContain('scratch'));
        leave.abort();
        await eventually(() => expect([...openFiles(), ...readdirSync(join(server.dataDir, 'scratch'))]).toEqual([]));
      }
    }
    expect(server.logs.filter(({ level }) => level !== 'info')).toEqual([]);
  },
);

test('a log that nobody reads neither holds up the server nor keeps it from stopping', async () => {
  const own = await serve();
  own.child.stderr?.pause();
  for (let count = 0; count < 100; count++) await problemOf(own.fetch(`/${'x'.repeat(10_000)}`), 404);
  own.child.kill();
  expect(await once(own.child, 'exit')).toEqual([0, null]);
});

test('with no adapter the server is ready on the CPU, and device=gpu is an error', async () => {
  const own = await serve({ env: { HAMTILE_ADAPTER: 'none' } });
  await own.reaches('/readyz', { adapter: { kind: 'cpu' } });
  expect(await (await own.post('/v1/cluster?format=tsv', TABLE)).text()).toBe(AT_DISTANCE_1);
  expect(await problemOf(own.post('/v1/cluster?device=gpu', TABLE), 503)).toContain('needs a WebGPU adapter');
});
