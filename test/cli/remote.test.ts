import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Connection, serverUrl } from '../../src/cli/remote/connection.js';
import { download } from '../../src/cli/remote/download.js';
import { fillUpload } from '../../src/cli/remote/upload.js';

test.each([
  ['http://gpu-node', 'http://gpu-node'],
  ['HTTPS://Example.test:443/hamtile/', 'https://example.test/hamtile'],
  ['gpu-node:8080', 'http://gpu-node:8080'],
  ['localhost:80/', 'http://localhost'],
  ['[::1]:8080', 'http://[::1]:8080'],
])('--server %s is %s', (address, url) => {
  expect(serverUrl(address)).toBe(url);
});

test.each([
  ...['', 'notaurl', 'counts.tsv', '8080', ':8080', 'host:', 'host:port', 'host:99999', 'two words:80', '//host:80'],
  ...['http://', 'http:host', 'http:/host', 'http:///host', 'ftp://host:21', 'http://host/?a=1', 'http://host#a'],
  ...['http://me:secret@host', 'me:secret@host:80'],
])('--server "%s" is a usage error', (address) => {
  const message = expect.stringMatching(/^--server takes a URL(?!.*secret)/);
  expect(() => serverUrl(address)).toThrow(expect.objectContaining({ kind: 'usage', message }));
});

async function connectTo(answer: RequestListener) {
  const mock = createServer(answer);
  await once(mock.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void mock.close().closeAllConnections());
  return new Connection(`127.0.0.1:${mock.address().port}`);
}

/** Uploads to a server that keeps of each PATCH what `keep` gives. */
async function uploadTo(keep: (stored: string, sent: string) => string, chunks: string[]) {
  let stored = '';
  const server = await connectTo(async (request, reply) => {
    if (request.method === 'PATCH') stored = keep(stored, await text(request));
    reply.writeHead(204, { 'Upload-Offset': stored.length }).end();
  });
  const source = { name: 'list.txt', chunks: () => chunks.map((chunk) => Buffer.from(chunk)) };
  await fillUpload(server, 'id', source, () => {});
  return stored;
}

test('an upload goes on from the offset that the server acknowledges', async () => {
  expect(await uploadTo((stored, sent) => stored + sent.slice(0, 6), ['ACGTTGCAAC'])).toBe('ACGTTGCAAC');
});

test('an upload whose acknowledged bytes are lost is an error', async () => {
  const forgetful = (stored: string, sent: string) => (stored === '' ? sent : stored.slice(0, -2));
  const uploading = uploadTo(forgetful, ['A'.repeat(8 * 2 ** 20), 'C']).then(({ length }) => length);
  await expect(uploading).rejects.toThrow('has lost part of list.txt');
});

test.each([206, 200])('a cut download asks for the rest, and is whole when the answer is %i', async (status) => {
  const ranges = [];
  const server = await connectTo((request, reply) => {
    if (ranges.push(request.headers.range) > 1) reply.writeHead(status).end('ACGTTGCA'.slice(status === 206 ? 3 : 0));
    else reply.writeHead(200, { 'Content-Length': 8, Connection: 'close' }).end('ACG');
  });
  expect([await text(download(server, '/')), ranges]).toEqual(['ACGTTGCA', [undefined, 'bytes=3-']]);
});

test('a conversion that outlasts the wait for a reply is not asked for again', async () => {
  const server = await connectTo((_, reply) => reply.end());
  await server.send('GET', '/healthz');
  const timeout = new TypeError('fetch failed', { cause: { code: 'UND_ERR_HEADERS_TIMEOUT' } });
  const fetching = vi.spyOn(globalThis, 'fetch').mockRejectedValueOnce(timeout);
  onTestFinished(() => fetching.mockRestore());
  await expect(text(download(server, '/v1/jobs/1/result?format=tsv'))).rejects.toThrow(/five minutes.*\.arrows/);
});
