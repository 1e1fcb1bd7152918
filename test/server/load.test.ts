import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { DataFolder } from '../../src/jobs/data-folder.js';
import { EmbeddedQueue } from '../../src/jobs/embedded-queue.js';
import { JobStore, newJobId } from '../../src/jobs/job-store.js';
import { DeviceProcess } from '../../src/jobs/processes/device-process.js';
import { Lane } from '../../src/jobs/processes/lane.js';
import { RateLimit } from '../../src/server/access/rate-limit.js';
import { Admission } from '../../src/server/admission.js';
import { scratchFolder } from '../support/command.js';
import { eventually, problemOf, serve, sharedServer, type TestServer } from '../support/server.js';
import { AT_DISTANCE_1, ENDLESS_LIST, form, randomList, SLOW, TABLE } from './inputs.js';

const quick = async (server: TestServer) => (await server.post('/v1/cluster?format=tsv', TABLE)).text();
const running = (server: TestServer, lane: string, count: number) =>
  eventually(async () => expect(await server.metric(`queue_running{lane="${lane}"}`)).toBe(count));

function endlessRequest(server: TestServer) {
  const leave = new AbortController();
  server.fetch(`/v1/${SLOW}`, { method: 'POST', body: ENDLESS_LIST, signal: leave.signal }).catch(() => {});
  return leave;
}

describe('a busy server', () => {
  const server = sharedServer({ flags: ['--max-jobs=1', '--max-requests=40'] });

  test('gives each of many clients its own answer, from one warm process', async () => {
    const clients = Array.from({ length: 40 }, async (_, client) => {
      const reply = await server.post('/v1/cluster?format=tsv', TABLE.replace('\t10', `\t${100 + client}`));
      expect(await reply.text()).toBe(AT_DISTANCE_1.replace('\t12', `\t${102 + client}`));
    });
    await Promise.all(clients);
    expect(server.devicePids()).toHaveLength(1);
  });

  test('answers small requests during a long job, and bounds the queue behind it', async () => {
    const endless = await server.submit(SLOW, ENDLESS_LIST);
    await server.reaches(endless, { state: 'running' });
    const waiting = await server.submit('cluster', TABLE);
    const overflow = await server.post('/v1/jobs/cluster', TABLE);
    expect(overflow.headers.get('Retry-After')).toMatch(/^\d+$/);
    expect(await problemOf(overflow, 429)).toContain('queue is full');
    expect(await server.metric('queue_waiting{lane="jobs"}')).toBe(1);
    expect(await quick(server)).toBe(AT_DISTANCE_1);
    await server.fetch(endless, { method: 'DELETE' });
    expect(await server.resultOf(waiting)).toBe(AT_DISTANCE_1);
  });

  test('moves a small request that proves long out of the way, and stops it when its client leaves', async () => {
    const leave = endlessRequest(server);
    await running(server, 'small', 1);
    expect(await quick(server)).toBe(AT_DISTANCE_1);
    await running(server, 'large', 1);
    leave.abort();
    await running(server, 'large', 0);
    await eventually(() => expect(server.logs).toContainEqual(expect.objectContaining({ status: 499 })));
  });
});

describe('limits', () => {
  const flags = ['--max-body=2MB', '--max-decompressed=3MB', '--max-result=1MB', '--max-requests=1'];
  const server = sharedServer({ flags });

  test('a body is refused past its limit, whether or not it declares its length', async () => {
    const large = randomList(70_000);
    for (const body of [large, new Blob([large]).stream()]) {
      expect(await problemOf(server.post('/v1/cluster', body), 413)).toContain('body is past');
    }
    const parts = new Response(form(['file', large, 'list.txt']));
    const headers = { 'Content-Type': String(parts.headers.get('Content-Type')) };
    expect(await problemOf(server.post('/v1/jobs/cluster', parts.body, headers), 413)).toContain('body is past');
  });

  test('so are decompressed input and the result', async () => {
    const packed = gzipSync(Buffer.alloc(4e6, 'ACGT\n'));
    expect(await problemOf(server.post('/v1/cluster', packed), 413)).toContain('decompresses to more than');
    expect(await problemOf(server.post('/v1/cluster', randomList(20_000)), 413)).toContain('result is past');
  });

  test('requests past the bound are told when to come back', async () => {
    const leave = endlessRequest(server);
    await running(server, 'small', 1);
    const overflow = await server.post('/v1/cluster', TABLE);
    expect(overflow.headers.get('Retry-After')).toBe('1');
    await problemOf(overflow, 503);
    leave.abort();
    await running(server, 'small', 0);
    expect(await quick(server)).toBe(AT_DISTANCE_1);
  });

  test('requests and jobs are stopped at their time limits', async () => {
    const own = await serve({ flags: ['--request-seconds=1', '--job-seconds=1'] });
    const job = await own.submit(SLOW, ENDLESS_LIST);
    expect(await problemOf(own.post(`/v1/${SLOW}`, ENDLESS_LIST), 413)).toContain('Submit it as a job');
    await own.reaches(job, { state: 'failed', error: { detail: expect.stringContaining('limit of 1 s') } });
  });

  test("a request cannot raise the server's memory limit", async () => {
    const own = await serve({ flags: ['--max-memory=251MB'] });
    const reply = own.post('/v1/cluster?maxMemory=8G', randomList(100_000));
    expect(await problemOf(reply, 413)).toContain('allows 251 MB');
  });

  test('a client past its rate is told to slow down, but health checks are not', async () => {
    const own = await serve({ flags: ['--rate-limit=2'] });
    const burst = (path: string) => Promise.all(Array.from({ length: 20 }, () => own.fetch(path)));
    const refused = (await burst('/v1/jobs')).filter(({ status }) => status === 429);
    expect(refused[0].headers.get('Retry-After')).toBe('1');
    expect((await burst('/healthz')).every(({ ok }) => ok)).toBe(true);
  });
});

test("one client's rate does not count against another", () => {
  const rate = new RateLimit(1);
  expect([rate.take('a'), rate.take('a') > 0, rate.take('b')]).toEqual([0, true, 0]);
});

test('admission sends a request away while other work holds the memory that it would need', async () => {
  let [available, heavyWork] = [500e6, 1];
  const admission = new Admission(10, { availableMemory: () => available, heavyWork: () => heavyWork });
  const admit = (bytes: number | 'job') => admission.admit(bytes, async () => 'admitted');
  const refusal = { status: 503, headers: { 'Retry-After': '5' } };
  await expect(admit(200e6)).rejects.toMatchObject(refusal);
  for (const bytes of [20e6, 'job'] as const) expect(await admit(bytes)).toBe('admitted');
  heavyWork = 0;
  expect(await admit(200e6)).toBe('admitted');
  available = 10e6;
  for (const bytes of [1000, 'job'] as const) await expect(admit(bytes)).rejects.toMatchObject(refusal);
});

test('a job stays queued until there is memory to start it', async () => {
  const store = new JobStore(await DataFolder.open(scratchFolder(), 'alone'), 60);
  const device = new DeviceProcess('normal', { onStart() {}, onEnd() {}, onRun() {} });
  onTestFinished(() => device.close());
  const mayStart = vi.fn().mockReturnValueOnce(false).mockReturnValue(true);
  const limits = { maxDecompressedBytes: 1e6, maxResultBytes: 1e6 };
  const lane = new Lane([device]);
  const queue = new EmbeddedQueue({ store, lane, limits, maxSeconds: 60, mayStart, onState() {}, onError() {} });
  const key = { owner: 'lab', id: newJobId('lab') };
  const input = { role: 'input', name: 'table', payload: { size: TABLE.length, bytes: Buffer.from(TABLE) } };
  await queue.add(await store.create({ ...key, operation: 'cluster', options: {} }, [input]));
  await eventually(() => expect(mayStart).toHaveBeenCalledExactlyOnceWith(TABLE.length, 0));
  expect(await queue.counts()).toEqual({ queued: 1, running: 0 });
  await eventually(async () => expect(await store.read(key)).toMatchObject({ state: 'done' }));
});
