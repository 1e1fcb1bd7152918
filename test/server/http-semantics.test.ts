import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { problemOf, sharedServer } from '../support/server.js';
import { AT_DISTANCE_1, form, TABLE } from './inputs.js';

const server = sharedServer();

// The first is converted in memory, and the second is read from its file.
describe.each(['tsv', 'arrow'])("a job's result as %s", (format) => {
  async function result() {
    const job = await server.submit('cluster', TABLE);
    await server.reaches(job, { state: 'done' });
    const get = async (headers = {}, method = 'GET') => {
      const reply = await server.fetch(`${job}/result?format=${format}`, { method, headers });
      return {
        status: reply.status,
        bytes: Buffer.from(await reply.arrayBuffer()),
        ...Object.fromEntries(reply.headers),
      };
    };
    return { get, whole: await get() };
  }

  test('comes in ranges, and whole where the range is not one that is understood', async () => {
    const { get, whole } = await result();
    const size = whole.bytes.length;
    expect(whole['accept-ranges']).toBe('bytes');
    for (const [range, start, end] of [
      ['0-0', 0, 0],
      ['10-', 10, size - 1],
      ['5-99999', 5, size - 1],
      ['-7', size - 7, size - 1],
      ['-99999', 0, size - 1],
    ]) {
      expect(await get({ Range: `bytes=${range}`, 'If-Range': whole.etag })).toMatchObject({
        status: 206,
        bytes: whole.bytes.subarray(start, end + 1),
        'content-range': `bytes ${start}-${end}/${size}`,
      });
    }
    for (const range of [`${size}-`, '-0']) {
      expect(await get({ Range: `bytes=${range}` })).toMatchObject({ status: 416, 'content-range': `bytes */${size}` });
    }
    const ignored = ['bytes=9-3', 'bytes=0-1,5-6', 'bytes=-', 'rows=1-2'].map((Range) => ({ Range }));
    for (const headers of [...ignored, { Range: 'bytes=1-', 'If-Range': '"other"' }]) {
      expect(await get(headers)).toMatchObject({ status: 200, bytes: whole.bytes });
    }
  });

  test('answers HEAD and conditions', async () => {
    const { get, whole } = await result();
    expect(await get({ Range: 'bytes=1-' }, 'HEAD')).toMatchObject({
      status: 200,
      etag: whole.etag,
      'content-length': String(whole.bytes.length),
      'content-disposition': whole['content-disposition'],
    });
    expect(await get({ 'If-None-Match': `"other", W/${whole.etag}` })).toMatchObject({ status: 304, etag: whole.etag });
    expect(await get({ 'If-None-Match': '"other"', 'If-Match': whole.etag })).toMatchObject({ status: 200 });
    expect(await get({ 'If-Match': '"other"' })).toMatchObject({ status: 412 });
  });
});

test('Allow names each method that works, once', async () => {
  for (const [path, allowed] of [
    ['/', 'GET, HEAD'],
    ['/v1/cluster', 'POST'],
    [`/v1/jobs/${'0'.repeat(32)}`, 'GET, HEAD, DELETE'],
    [`/v1/uploads/${'0'.repeat(32)}`, 'HEAD, PATCH, DELETE, OPTIONS'],
  ]) {
    const { status, headers } = await server.fetch(path, { method: 'PUT' });
    expect([status, headers.get('Allow')]).toEqual([405, allowed]);
  }
  expect(await problemOf(server.fetch('/openapi_json'), 404)).toContain('Did you mean /openapi.json?');
});

test('a Content-Encoding that cannot be read gets 415', async () => {
  const post = (body, coding) => server.post('/v1/cluster?format=tsv', body, { 'Content-Encoding': coding });
  expect(await (await post(gzipSync(TABLE), 'gzip')).text()).toBe(AT_DISTANCE_1);
  expect(await problemOf(post(TABLE, 'br'), 415)).toContain('"br"');
  await problemOf(post(form(['input', TABLE, 't.tsv']), 'gzip'), 415);
});

test('OpenAPI is in the dialect of 3.1, and has the types and headers that results come with', async () => {
  const document = await server.json('/openapi.json');
  const text = JSON.stringify(document);
  expect(text).not.toMatch(/"format":"binary"|"nullable"/);
  for (const [, kind, name] of text.matchAll(/"#\/components\/(\w+)\/([\w-]+)"/g)) {
    expect(document.components[kind]).toHaveProperty(name);
  }
  const { content, headers } = document.paths['/v1/jobs/{id}/result'].get.responses[200];
  expect(Object.keys(content)).toEqual(expect.arrayContaining(['application/zip', 'application/x-bam', 'text/csv']));
  expect(Object.keys(headers)).toEqual(['Hamtile-Summary', 'ETag']);
});
