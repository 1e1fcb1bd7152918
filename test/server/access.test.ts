import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Tokens } from '../../src/server/access/tokens.js';
import { hamtile, scratchFolder } from '../support/command.js';
import { eventually, problemOf, sharedServer } from '../support/server.js';
import { form, TABLE } from './inputs.js';

describe('with tokens', () => {
  const server = sharedServer({ env: { HAMTILE_TOKEN: 'first-secret, second-secret' } });
  const [first, second] = ['first', 'second'].map((name) => ({ Authorization: `Bearer ${name}-secret` }));

  test('work and metrics need one, and health routes and the reference do not', async () => {
    for (const Authorization of ['', 'Bearer first-secre', 'Bearer first-secrets', 'Basic first-secret']) {
      const reply = await server.post('/v1/cluster', TABLE, { Authorization });
      expect(reply.headers.get('WWW-Authenticate')).toMatch(/^Bearer/);
      await problemOf(reply, 401);
    }
    for (const path of ['/metrics', '/v1/jobs', '/v1/uploads/x']) await problemOf(server.fetch(path), 401);
    expect((await server.post('/v1/cluster', TABLE, second)).status).toBe(200);
    for (const path of ['/healthz', '/readyz', '/openapi.json', '/docs']) {
      await eventually(async () => expect((await server.fetch(path)).status).toBe(200));
    }
  });

  test('each sees only its own jobs, uploads and idempotency keys', async () => {
    const upload = await server.upload('t.tsv', TABLE, { headers: first });
    const job = await server.submit(`cluster?upload=${upload}`, undefined, { ...first, 'Idempotency-Key': 'k' });
    const headers = { ...second, 'Tus-Resumable': '1.0.0' };
    for (const [method, path] of [
      ['GET', job],
      ['GET', `${job}/result`],
      ['GET', `${job}/events`],
      ['POST', `${job}/cancel`],
      ['DELETE', job],
      ['POST', `/v1/cluster?upload=${upload}`],
      ['POST', `/v1/inspect?upload=${upload}`],
      ['HEAD', `/v1/uploads/${upload}`],
      ['DELETE', `/v1/uploads/${upload}`],
    ]) {
      expect((await server.fetch(path, { method, headers })).status, `${method} ${path}`).toBe(404);
    }
    expect((await server.json('/v1/jobs', second)).jobs).toEqual([]);
    expect(await server.submit('cluster', TABLE, { ...second, 'Idempotency-Key': 'k' })).not.toBe(job);
    await server.reaches(job, { state: 'done' }, first);
  });

  test('none reaches the log or the disk', async () => {
    await server.submit('cluster', TABLE, first);
    await server.fetch('/v1/jobs?token=first-secret', { headers: { ...first, 'X-Request-Id': 'last' } });
    await eventually(() => expect(server.logs).toContainEqual(expect.objectContaining({ requestId: 'last' })));
    await server.kill();
    const paths = readdirSync(server.dataDir, { recursive: true }).map((name) => join(server.dataDir, String(name)));
    const files = paths.filter((path) => statSync(path).isFile()).map((path) => readFileSync(path));
    expect([...server.lines, ...paths, ...files].join('\n')).not.toContain('-secret');
  });
});

describe('a token file', () => {
  const load = (text: string) => {
    const file = join(scratchFolder(), 'tokens');
    writeFileSync(file, text);
    return Tokens.load(undefined, file);
  };

  test("names owners, so that a lab's new token finds its jobs", async () => {
    const tokens = await load('\uFEFF# labs\r\nSmith old\r\nsmith new\r\n\r\nlone\r\n');
    expect(tokens.ownerOf('new')).toBe(tokens.ownerOf('old'));
    expect(new Set(['new', 'lone', 'smith'].map((token) => tokens.ownerOf(token))).size).toBe(3);
    expect(tokens.ownerOf('smith')).toBeUndefined();
  });

  test('is refused when it is empty or unclear, without being quoted', async () => {
    await expect(load('# none\n')).rejects.toThrow('holds no token');
    await expect(load('a secret\nb secret\n')).rejects.toThrow('line 2: this token already belongs');
    await expect(load('../up secret\n')).rejects.toThrow(/line 1: write TOKEN(?!.*secret)/);
    await expect(Tokens.load('', undefined)).rejects.toThrow('not empty');
  });
});

test('listening beyond loopback with no token is refused', async () => {
  const { code, stderr } = await hamtile(['serve', '--port=0', '--host=0.0.0.0']);
  expect([code, stderr]).toEqual([2, expect.stringContaining('--allow-anonymous')]);
});

describe('on loopback', () => {
  const server = sharedServer({ flags: ['--allow-host=hamtile.example'] });

  test.each([
    [{ Host: 'localhost:9', Origin: 'http://localhost:9' }, 200],
    [{ Host: '[::1]:9' }, 200],
    [{ Host: 'hamtile.example', Origin: 'https://hamtile.example' }, 200],
    [{ Origin: 'https://hamtile.example' }, 200],
    [{ Host: 'other.example' }, 403],
    [{ Host: 'other.example', Origin: 'http://other.example' }, 403],
    [{ Host: 'localhost.other.example' }, 403],
    [{ Origin: 'https://other.example' }, 403],
    [{ Host: 'localhost:9', Origin: 'http://localhost:10' }, 403],
    [{ Origin: 'null' }, 403],
    [{ 'Sec-Fetch-Site': 'cross-site' }, 403],
  ])('a request with %j gets %i', async (headers, status) => {
    expect(await server.statusOf('POST', '/v1/cluster', headers, TABLE)).toBe(status);
  });

  test('no request can name a path on the server', async () => {
    const file = join(scratchFolder(), 'private.tsv');
    writeFileSync(file, TABLE);
    for (const path of [file, `../../../../../..${file}`].map(encodeURIComponent)) {
      for (const route of [`cluster?upload=${path}`, `jobs/match?reference=${path}`]) {
        await problemOf(server.post(`/v1/${route}`, route.startsWith('jobs') ? TABLE : ''), 404);
      }
      for (const key of ['output', 'input', 'summary']) await problemOf(server.post(`/v1/cluster?${key}=${path}`), 400);
      await problemOf(server.fetch(`/v1/jobs/${path}`), 404);
      await problemOf(
        server.fetch(`/v1/uploads/${path}`, { method: 'DELETE', headers: { 'Tus-Resumable': '1.0.0' } }),
        404,
      );
    }
    const name = `../../../../../..${file}.new`;
    await server.resultOf(await server.submit('cluster', form(['file', TABLE, name])));
    await server.resultOf(await server.submit(`cluster?upload=${await server.upload(name, TABLE)}`));
    expect([existsSync(file), existsSync(`${file}.new`)]).toEqual([true, false]);
  });
});
