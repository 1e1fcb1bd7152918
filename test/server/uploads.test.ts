import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Upload } from 'tus-js-client';
import { expect, test } from 'vitest';
import { problemOf, sharedServer } from '../support/server.js';
import { cuttingProxy } from './cutting-proxy.js';
import { AT_DISTANCE_1, randomList, TABLE } from './inputs.js';

const server = sharedServer({ flags: ['--max-upload=20MB'] });
const TUS = { 'Tus-Resumable': '1.0.0' };

test('tus-js-client resumes an upload whose connection is cut, and sends little twice', async () => {
  const file = randomList(400_000);
  const proxy = await cuttingProxy(server.url, { sent: 4e6 });
  const url = await new Promise<string>((resolve, onError) => {
    const upload = new Upload(file, {
      endpoint: `${proxy.url}/v1/uploads`,
      metadata: { filename: 'list.txt' },
      retryDelays: [0, 100, 500, 1000],
      onError,
      onSuccess: () => resolve(String(upload.url)),
    });
    upload.start();
  });
  expect(proxy.cuts).toBeGreaterThanOrEqual(3);
  expect(proxy.sent).toBeLessThan(1.5 * file.length);
  const id = url.slice(-32);
  expect(readFileSync(join(server.dataDir, 'uploads', 'anyone', id)).equals(file)).toBe(true);
  const job = await server.submit(`cluster?upload=${id}`);
  await server.reaches(job, { state: 'done', summary: { rows: 400_000, inputs: [{ name: 'list.txt' }] } });
});

test('a job names several uploads, and outlives them', async () => {
  const lanes = [await server.upload('lane1.tsv', TABLE), await server.upload('lane2.txt', 'AAAAAAAT\n')];
  const reference = await server.upload('reference.txt', 'AAAAAAAA\n');
  const job = await server.submit(`match?upload=${lanes[0]}&upload=${lanes[1]}&reference=${reference}`);
  for (const id of [...lanes, reference]) {
    expect((await server.fetch(`/v1/uploads/${id}`, { method: 'DELETE', headers: TUS })).status).toBe(204);
  }
  expect(await server.resultOf(job)).toContain('AAAAAAAT\t3\tAAAAAAAA\t1\tcorrected');
  await problemOf(server.post(`/v1/jobs/cluster?upload=${reference}`), 404);
});

test('an upload can be used only when it is finished, and grows only at its end', async () => {
  const id = await server.upload('t.tsv', TABLE.slice(0, 20), { length: TABLE.length });
  const patch = (offset: number, body: string) =>
    server.fetch(`/v1/uploads/${id}`, {
      method: 'PATCH',
      body,
      headers: { ...TUS, 'Upload-Offset': String(offset), 'Content-Type': 'application/offset+octet-stream' },
    });
  expect(await problemOf(server.post(`/v1/jobs/cluster?upload=${id}`), 409)).toContain('20 bytes have arrived');
  expect(await problemOf(patch(0, TABLE), 409)).toContain('HEAD tells how much has arrived');
  await problemOf(patch(20, TABLE), 413);
  expect((await patch(20, TABLE.slice(20))).status).toBe(204);
  expect(await (await server.post(`/v1/cluster?upload=${id}&format=tsv`)).text()).toBe(AT_DISTANCE_1);
  expect(await problemOf(server.post(`/v1/cluster?upload=${id}`, TABLE), 400)).toContain('Give it one way');
});

test('an upload past the limit is refused before it is sent', async () => {
  const reply = server.post('/v1/uploads', undefined, { ...TUS, 'Upload-Length': '20000001' });
  expect(await problemOf(reply, 413)).toContain('limit of 20 MB');
});
