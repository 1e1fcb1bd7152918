import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { requireFitRedis } from '../../src/jobs/fleet/connect-redis.js';
import { AT_DISTANCE_1, randomList, SLOW, TABLE } from '../server/inputs.js';
import { hamtile, scratchFolder } from '../support/command.js';
import { HAS_REDIS, TestRedis, TestWorker } from '../support/fleet.js';
import { eventually, problemOf, serve } from '../support/server.js';

/** With `SLOW`, each of three shards takes long enough to be caught in the middle. */
const LIST = randomList(4500);
const SHARDED = `${SLOW}&view=sequences&shards=3`;
let reference: Promise<string> | undefined;

function onOneNode() {
  const words = ['cluster', '-', '--distance=9', '--metric=levenshtein', '--device=cpu', '--view=sequences'];
  reference ??= hamtile(words, { input: LIST }).then(({ stdout }) => stdout);
  return reference;
}

async function fleet(redisFlags: string[] = [], env = {}) {
  const dataDir = scratchFolder();
  const redis = new TestRedis();
  onTestFinished(() => redis.kill());
  await redis.start(redisFlags);
  const startServer = () => serve({ dataDir, env, flags: [`--redis=${redis.url}`] });
  const startWorker = (flags: string[] = [], ready?: RegExp) => {
    const worker = new TestWorker();
    onTestFinished(() => worker.kill());
    return worker.start(redis, dataDir, flags, env, ready);
  };
  const folderOf = (job: string) => join(dataDir, 'jobs', 'anyone', job.slice(-32));
  return { dataDir, redis, startServer, startWorker, folderOf };
}

/** Freezes a worker while it searches a shard, and gives that shard. */
async function freezeInShard(worker: TestWorker) {
  await eventually(() => expect(worker.steps('started').length).toBeGreaterThan(1));
  worker.child.kill('SIGSTOP');
  const shard = worker.steps('started').at(-1);
  expect([typeof shard, worker.steps('ended').includes(shard)]).toEqual(['number', false]);
  return shard;
}

describe.skipIf(!HAS_REDIS)('with Redis', () => {
  test('workers share the shards of every method, and the result has the bytes of one node', async () => {
    const { startServer, startWorker, folderOf } = await fleet(['--requirepass', 'p@ss/%41'], {
      HAMTILE_REDIS_PASSWORD: 'p@ss/%41',
    });
    const early = await startWorker([], /waiting for a server/);
    const server = await startServer();
    const workers = [early, await startWorker()];
    const input = randomList(3000).map((byte, at) => (at % 31 < 23 ? 65 : byte));
    for (const method of ['components', 'directional', 'greedy', 'adjacency', 'likelihood']) {
      const query = `cluster?method=${method}&view=rows`;
      const job = await server.submit(`${query}&shards=4`, input);
      const direct = await (await server.post(`/v1/${query}&format=tsv`, input)).text();
      expect((await server.resultOf(job)) === direct, method).toBe(true);
      await server.reaches(job, { attempts: 1, summary: { rows: 3000, shards: 4 } });
      await eventually(() => expect(readdirSync(folderOf(job))).not.toContain('inputs'));
    }
    for (const worker of workers) expect(worker.steps('ended').filter(Number.isInteger)).not.toEqual([]);

    const bad = await server.submit('cluster?shards=2', 'ACGT\nACGT\nAC!T\n');
    await server.reaches(bad, { state: 'failed', error: { status: 422, detail: expect.stringContaining('line 3') } });
    const endless = await server.submit(SHARDED, randomList(33_000));
    await server.reaches(endless, { progress: { stage: 'search', total: 3000 } });
    expect(await (await server.post(`${endless}/cancel`)).json()).toMatchObject({ state: 'cancelled' });
    expect(await server.resultOf(await server.submit('cluster?shards=2', TABLE))).toBe(AT_DISTANCE_1);
  });

  test('the shards of a killed and of a frozen worker are taken over, and the second run of one changes nothing', async () => {
    const { startServer, startWorker, folderOf } = await fleet();
    const server = await startServer();
    const frozen = await startWorker();
    const job = await server.submit(SHARDED, LIST);
    const shards = [await freezeInShard(frozen)];
    const killed = await startWorker();
    await eventually(() => expect(killed.steps('started')).toHaveLength(1));
    await killed.kill();
    expect(killed.steps('ended')).toEqual([]);
    shards.push(killed.steps('started')[0]);

    const heir = await startWorker();
    // `eventually` gives up after a minute.
    await eventually(() => expect(heir.steps('started')).toEqual(expect.arrayContaining(shards)));
    expect((await server.resultOf(job)) === (await onOneNode())).toBe(true);
    const record = await server.json(job);
    const { ino } = statSync(join(folderOf(job), 'result'));

    await heir.kill();
    frozen.child.kill('SIGCONT');
    expect(await server.resultOf(await server.submit('cluster', TABLE))).toBe(AT_DISTANCE_1);
    expect([await server.json(job), statSync(join(folderOf(job), 'result')).ino]).toEqual([record, ino]);
  });

  test('a job outlives the loss of Redis with all its data, and of the server, while a shard runs twice', async () => {
    const { redis, startServer, startWorker } = await fleet();
    const first = await startServer();
    const slow = await startWorker();
    const job = await first.submit(SHARDED, LIST);
    const shard = await freezeInShard(slow);
    await redis.kill();
    const meanwhile = await first.submit('cluster', TABLE);
    expect(await first.json(job)).toMatchObject({ state: 'running' });
    await redis.start();

    const other = await startWorker();
    await eventually(() => expect(other.steps('started')).toContain(shard));
    await first.kill();
    slow.child.kill('SIGCONT');
    const second = await startServer();
    expect((await second.resultOf(job)) === (await onOneNode())).toBe(true);
    expect(await second.resultOf(meanwhile)).toBe(AT_DISTANCE_1);

    await redis.kill();
    await redis.start();
    expect(await second.resultOf(await second.submit('cluster?shards=2', TABLE))).toBe(AT_DISTANCE_1);
  });

  test('a worker that is told to stop hands its job back, and a merge searches a shard whose file is lost', async () => {
    const { startServer, startWorker, folderOf } = await fleet();
    const server = await startServer();
    const leaving = await startWorker(['--drain-seconds=0']);
    const job = await server.submit(SHARDED, LIST);
    await eventually(() => expect(leaving.steps('started')).toHaveLength(3));
    leaving.child.kill('SIGTERM');
    expect(await leaving.exited).toEqual([0, null]);
    expect(await server.metric('queue_running{lane="jobs"}')).toBe(0);
    rmSync(join(folderOf(job), 'inputs', `shard-${leaving.steps('ended')[1]}`), { recursive: true });
    await startWorker();
    expect((await server.resultOf(job)) === (await onOneNode())).toBe(true);
  });

  test('a ticket of a later format waits for a later worker, and a fleet.json of one is refused', async () => {
    const { dataDir, redis, startServer, startWorker } = await fleet();
    const server = await startServer();
    const record = join(dataDir, 'fleet.json');
    const { queue: name } = JSON.parse(readFileSync(record, 'utf8'));
    const connection = new Redis(redis.url);
    onTestFinished(() => connection.disconnect());
    const job = await server.submit('cluster', TABLE);
    const queue = new Queue(name, { connection, prefix: 'hamtile' });
    const [ticket] = await queue.getPrioritized();
    await ticket.updateData({ ...ticket.data, version: 2 });
    await connection.publish(`hamtile:${name}:news`, JSON.stringify({ version: 2, news: { state: 'unheard' } }));

    const worker = await startWorker();
    await eventually(async () => expect((await queue.getJob(ticket.id)).attemptsMade).toBe(2));
    expect((await queue.getJob(ticket.id)).stacktrace).toHaveLength(1);
    expect(worker.lines.join()).toContain('it is in format 2, and this hamtile reads format 1');
    expect(server.lines.join()).not.toContain('unheard');
    expect(await server.json(job)).toMatchObject({ state: 'queued', attempts: 0 });
    await ticket.updateData({ ...ticket.data, version: 1 });
    expect(await server.resultOf(job)).toBe(AT_DISTANCE_1);

    writeFileSync(record, JSON.stringify({ version: 2, queue: name }));
    for (const start of [startServer, startWorker])
      await expect(start()).rejects.toThrow('fleet.json: it is in format 2');
  });

  test('servers with Redis share a folder, and none shares it with a server without', async () => {
    const { dataDir, startServer, startWorker } = await fleet();
    const alone = await serve({ dataDir });
    for (const start of [startServer, startWorker])
      await expect(start()).rejects.toThrow('without --redis is using it');
    await alone.kill();

    const [first, second, worker] = await Promise.all([startServer(), startServer(), startWorker()]);
    const job = await second.submit(`cluster?upload=${await first.upload('table.tsv', TABLE)}`);
    expect(await first.resultOf(job)).toBe(AT_DISTANCE_1);
    expect(await second.json(job)).toMatchObject({ state: 'done', attempts: 1 });
    await Promise.all([first.kill(), second.kill()]);
    await expect(serve({ dataDir })).rejects.toThrow('or a worker is');
    await worker.kill();
    expect(await (await serve({ dataDir })).resultOf(job)).toBe(AT_DISTANCE_1);
  });

  test('a Redis that evicts keys, or is too old, is refused', async () => {
    const { startServer, startWorker } = await fleet(['--maxmemory-policy', 'allkeys-lru']);
    for (const start of [startServer, startWorker]) await expect(start()).rejects.toThrow('policy to noeviction');
    expect(() => requireFitRedis('redis_version:6.0.20\r\n', 'queue')).toThrow('Use 6.2 or later');
    for (const version of ['6.2.0', '10.0.1']) requireFitRedis(`redis_version:${version}\r\n`, 'queue');
  });

  test('a worker says why it cannot start, and keeps the password to itself', async () => {
    const { redis, dataDir } = await fleet(['--requirepass', 'right']);
    const worker = (url: string, ...flags: string[]) =>
      hamtile(['worker', `--redis=${url}`, `--data-dir=${dataDir}`, ...flags], { env: { HAMTILE_ADAPTER: 'none' } });
    const refused = await worker(redis.url.replace('//', '//:mistaken@'));
    expect([refused.code, refused.stderr]).toEqual([1, expect.stringMatching(/cannot be used \(WRONGPASS/)]);
    expect(refused.stderr).not.toContain('mistaken');
    expect(await worker('queue:6379')).toMatchObject({ code: 2, stderr: expect.stringContaining('must be a URL') });
    const software = await worker(redis.url.replace('//', '//:right@'), '--require-hardware');
    expect(software).toMatchObject({ code: 1, stderr: expect.stringContaining('--require-hardware is set') });
  });
});

test('--require-hardware keeps a server without a GPU alive and unready', async () => {
  const server = await serve({ flags: ['--require-hardware'], env: { HAMTILE_ADAPTER: 'none' } });
  await eventually(async () => expect(await problemOf(server.fetch('/readyz'), 503)).toContain('--require-hardware'));
  expect((await server.fetch('/healthz')).status).toBe(200);
});

test('without workers, shards change nothing and earn a warning', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'table.tsv'), TABLE);
  const { stdout, stderr } = await hamtile(['cluster', 'table.tsv', '--shards=3'], { cwd });
  expect([stdout, stderr]).toEqual([AT_DISTANCE_1, expect.stringContaining('ran in one piece')]);
});
