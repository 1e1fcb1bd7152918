import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventually, problemOf, serve, sharedServer } from '../support/server.js';
import {
  AT_DISTANCE_1,
  AT_DISTANCE_2,
  BRIEF_LIST,
  ENDLESS_LIST,
  form,
  randomList,
  SLOW,
  TABLE,
  TABLE_FORMATS,
} from './inputs.js';

const server = sharedServer();
const bytesOf = async (reply: Promise<Response>) => Buffer.from(await (await reply).arrayBuffer());

async function eventsOf(reply: Response) {
  const lines = (await reply.text()).split('\n').filter((line) => line.startsWith('data: '));
  return lines.map((line) => JSON.parse(line.slice(6)));
}

test('a job gives the bytes of a direct request in every format', async () => {
  const input = 'cell,barcode,note\nb,ACGT,"x, y"\na,,é\na,ACGA,\n';
  const query = 'cluster?view=rows&groupBy=cell';
  const job = await server.submit(query, input);
  const { summary } = await server.reaches(job, { state: 'done', operation: 'cluster', attempts: 1 });
  for (const format of TABLE_FORMATS.filter((name) => name !== 'json')) {
    const direct = await bytesOf(server.post(`/v1/${query}&format=${format}`, input));
    expect(await bytesOf(server.fetch(`${job}/result?format=${format}`)), format).toEqual(direct);
  }
  const { rows } = JSON.parse(String(await bytesOf(server.post(`/v1/${query}`, input))));
  expect(await server.json(`${job}/result`)).toEqual({ rows, summary });
});

test('a format that needs certain columns works where the result has them, and is refused where not', async () => {
  const reads = '@a\nACGT\n+\nIIII\n';
  expect(await server.resultOf(await server.submit('convert', reads), 'fastq')).toBe(reads);
  const clusters = await server.submit('cluster', TABLE);
  await server.reaches(clusters, { state: 'done' });
  expect(await problemOf(server.fetch(`${clusters}/result?format=fastq`), 400)).toMatch(/quality/i);
});

test('a result with no rows keeps its columns, in the format that the submission named', async () => {
  const job = await server.submit('cluster?format=csv', 'barcode,count\n');
  await server.reaches(job, { state: 'done' });
  const reply = await server.fetch(`${job}/result`);
  expect(await reply.text()).toBe('cluster,representative,count,members,radius\n');
  expect(reply.headers.get('Content-Disposition')).toMatch(/^attachment; filename="cluster-\w+\.csv"$/);
});

test('a large conversion is kept, and is the same the second time', async () => {
  const job = await server.submit('cluster?view=sequences', randomList(80_000));
  const first = await server.resultOf(job);
  const folder = join(server.dataDir, 'jobs', 'anyone', job.slice(-32));
  expect(readdirSync(folder, { recursive: true }).sort()).toEqual([
    ...(server.fleet ? ['end.json'] : []),
    'job.json',
    'result',
    'result/table.arrow',
    'result/table.tsv',
  ]);
  expect(first.split('\n')).toHaveLength(80_002);
  expect((await server.resultOf(job)) === first).toBe(true);
});

test('bad options are refused at once, and bad data fails the job with its place', async () => {
  expect(await problemOf(server.post('/v1/jobs/cluster?method=best', TABLE), 400)).toContain('method must be one of');
  const job = await server.submit('cluster', form(['file', 'ACGT\nACGT\nAC!T\n', 'list.txt']));
  const detail = expect.stringContaining('list.txt line 3');
  await server.reaches(job, { state: 'failed', error: { status: 422, kind: 'input', detail } });
  expect(await problemOf(server.fetch(`${job}/result`), 409)).toEqual(detail);
});

test('events report progress by stage and tile, and end with the job', async () => {
  const job = await server.submit(SLOW, BRIEF_LIST);
  const reply = await server.fetch(`${job}/events`);
  expect(reply.headers.get('Content-Type')).toContain('text/event-stream');
  const events = await eventsOf(reply);
  const searching = events.map(({ progress }) => progress).filter((progress) => progress?.stage === 'search');
  expect(searching.at(-1).tiles).toBeGreaterThan(0);
  expect(searching.at(-1).done).toBeGreaterThan(searching[0].done);
  expect(events.at(-1)).toMatchObject({ state: 'done', summary: { rows: 3000 } });
  expect(await eventsOf(await server.fetch(`${job}/events`))).toEqual([events.at(-1)]);
});

test('cancelling frees the device for the next job', async () => {
  const endless = await server.submit(SLOW, ENDLESS_LIST);
  const skipped = await server.submit(SLOW, ENDLESS_LIST);
  const next = await server.submit('cluster', TABLE);
  await server.reaches(endless, { state: 'running', progress: { stage: 'search' } });
  expect(await problemOf(server.fetch(`${next}/result`), 409)).toContain('still queued');

  expect(await (await server.post(`${skipped}/cancel`)).json()).toMatchObject({ state: 'cancelled', attempts: 0 });
  const watching = await server.fetch(`${endless}/events`);
  expect((await server.fetch(endless, { method: 'DELETE' })).status).toBe(204);

  expect(await server.resultOf(next)).toBe(AT_DISTANCE_1);
  expect((await eventsOf(watching)).at(-1).state).toBe('cancelled');
  await problemOf(server.fetch(endless), 404);
  expect(await (await server.post(`${next}/cancel`)).json()).toMatchObject({ state: 'done' });
  expect(readdirSync(join(server.dataDir, 'jobs', 'anyone'))).not.toContain(endless.slice(-32));
});

test('an idempotency key gives one job, even to requests that race, and refuses a different request', async () => {
  const headers = { 'Idempotency-Key': 'plate 7' };
  const submit = () => server.submit('cluster?distance=2', form(['file', TABLE, 't.tsv']), headers);
  const jobs = await Promise.all([submit(), submit(), submit(), submit()]);
  expect(await server.resultOf(jobs[0])).toBe(AT_DISTANCE_2);
  expect(new Set([...jobs, await submit()]).size).toBe(1);
  await server.reaches(jobs[0], { state: 'done', attempts: 1 });
  await problemOf(server.post('/v1/jobs/cluster?distance=1', TABLE, headers), 422);
  await problemOf(server.post('/v1/jobs/cluster?distance=2', TABLE.replace('10', '11'), headers), 422);
});

test('pages list each job once, newest first, while jobs come and go', async () => {
  const own = await serve();
  const ids: string[] = [];
  for (const input of [TABLE, 'AC!T', TABLE, TABLE, TABLE])
    ids.unshift((await own.submit('cluster', input)).slice(-32));
  const idsOf = ({ jobs }: { jobs: { id: string }[] }) => jobs.map(({ id }) => id);
  const first = await own.json('/v1/jobs?limit=2');
  await own.resultOf(await own.submit('cluster', TABLE));
  await own.fetch(`/v1/jobs/${ids[1]}`, { method: 'DELETE' });
  const second = await own.json(`/v1/jobs?limit=2&cursor=${first.next}`);
  const third = await own.json(`/v1/jobs?limit=2&cursor=${second.next}`);
  expect([first, second, third].flatMap(idsOf)).toEqual(ids);
  expect(third.next).toBeNull();
  expect(idsOf(await own.json('/v1/jobs?state=failed'))).toEqual([ids[3]]);
  await problemOf(own.fetch('/v1/jobs?cursor=next'), 400);
});

test('finished jobs and uploads expire from the disk unasked', async () => {
  const own = await serve({ flags: ['--keep-seconds=1'] });
  const upload = await own.upload('t.tsv', TABLE);
  const job = await own.submit('cluster', TABLE);
  const stored = () => ['jobs', 'uploads'].flatMap((part) => readdirSync(join(own.dataDir, part, 'anyone')));
  expect(stored()).toContain(job.slice(-32));
  await eventually(() => expect(stored()).toEqual([]));
  await problemOf(own.fetch(job), 404);
  await problemOf(own.post(`/v1/cluster?upload=${upload}`), 404);
});
