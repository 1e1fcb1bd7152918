import { expect, test } from 'vitest';
import { problemOf, serve, sharedServer } from '../support/server.js';
import { TABLE } from './inputs.js';

const server = sharedServer({ flags: ['--max-upload=1KB'] });
const TUS = { 'Tus-Resumable': '1.0.0' };
const BYTES = { ...TUS, 'Content-Type': 'application/offset+octet-stream', 'Upload-Offset': '0' };

const begin = async () => `/v1/uploads/${await server.upload('t.tsv', '', { length: TABLE.length })}`;
const head = (path: string) => server.fetch(path, { method: 'HEAD', headers: TUS });
const patch = (path: string, headers: object, body: unknown = Buffer.from(TABLE)) =>
  server.fetch(path, { method: 'PATCH', headers, body, duplex: 'half' });

test('a missing or other version gets 412 with the version that is spoken', async () => {
  for (const version of [{}, { 'Tus-Resumable': '0.2.2' }]) {
    const reply = await server.post('/v1/uploads', undefined, { ...version, 'Upload-Length': '1' });
    expect(reply.headers.get('Tus-Version')).toBe('1.0.0');
    await problemOf(reply, 412);
  }
  const { headers } = await server.fetch('/v1/uploads', { method: 'OPTIONS' });
  expect([headers.get('Tus-Version'), headers.get('Tus-Max-Size')]).toEqual(['1.0.0', '1000']);
});

test('a PATCH of another type or coding gets 415, one with no offset 400, and none stores a byte', async () => {
  const path = await begin();
  const { 'Content-Type': _type, ...untyped } = BYTES;
  const { 'Upload-Offset': _offset, ...unplaced } = BYTES;
  for (const headers of [
    untyped,
    { ...BYTES, 'Content-Type': 'text/plain' },
    { ...BYTES, 'Content-Encoding': 'gzip' },
  ]) {
    await problemOf(patch(path, headers), 415);
  }
  await problemOf(patch(path, unplaced), 400);
  expect((await head(path)).headers.get('Upload-Offset')).toBe('0');
});

test('a chunked body past the length gets 413', async () => {
  await problemOf(patch(await begin(), BYTES, new Blob([TABLE, TABLE]).stream()), 413);
});

test('every refusal has Tus-Resumable, and cannot be cached', async () => {
  const guarded = await serve({ env: { HAMTILE_TOKEN: 'secret' } });
  const replies = [
    await guarded.post('/v1/uploads', undefined, TUS),
    await head(`/v1/uploads/${'0'.repeat(32)}`),
    await server.fetch(await begin(), { headers: TUS }),
    await server.post('/v1/uploads', undefined, { ...TUS, 'Upload-Length': '1001' }),
  ];
  expect(
    replies.map(({ status, headers }) => [status, headers.get('Tus-Resumable'), headers.get('Cache-Control')]),
  ).toEqual([401, 404, 405, 413].map((status) => [status, '1.0.0', 'no-store']));
});

test('X-HTTP-Method-Override is the method, and a finished upload says when it expires', async () => {
  const path = await begin();
  const { status, headers } = await server.post(path, TABLE, { ...BYTES, 'X-HTTP-Method-Override': 'PATCH' });
  expect([status, headers.get('Upload-Offset')]).toEqual([204, String(TABLE.length)]);
  expect((Date.parse(headers.get('Upload-Expires')) - Date.now()) / 86_400_000).toBeCloseTo(7, 1);
  expect((await server.post(path, undefined, { ...TUS, 'X-HTTP-Method-Override': 'DELETE' })).status).toBe(204);
  expect(await problemOf(patch(path, BYTES), 404)).toContain('There is no upload');
});

test('a chain of proxies, empty metadata and a query change nothing', async () => {
  const headers = { 'X-Forwarded-Proto': 'https, http', 'Upload-Metadata': '' };
  const id = await server.upload('', TABLE, { headers });
  expect((await head(`/v1/uploads/${id}?try=2`)).headers.get('Upload-Offset')).toBe(String(TABLE.length));
});
