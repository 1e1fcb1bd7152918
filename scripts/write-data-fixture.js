// Has the built command write a small data folder into test/fixtures/data-folders/FORMAT, which every later version
// must open. It needs redis-server on PATH. Usage: write-data-fixture.js [--replace]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const TOKEN = 'fixture';
const TABLE = 'barcode\tcount\nAAAAAAAA\t10\nAAAAAAAT\t2\nCCCCCCCC\t5\nCCCCCCGG\t1\n';
const READS = '@read\nAAAAACGCGCAGTTTT\n+\nIIIIIIIIIIIIIIII\n'.repeat(3);
const HALF = 20;

const dataDir = mkdtempSync(join(tmpdir(), 'hamtile-fixture-'));
/** @type {import('node:child_process').ChildProcess[]} */
const children = [];
let url = '';

/** Gives the line that says that the program is ready. @param {string[]} words @param {RegExp} ready */
async function start([program, ...words], ready) {
  const child = spawn(program, words, { env: { ...process.env, HAMTILE_TOKEN: TOKEN, HAMTILE_ADAPTER: 'none' } });
  children.push(child);
  return new Promise((resolve, reject) => {
    let last = '';
    for (const stream of [child.stdout, child.stderr]) {
      createInterface(stream).on('line', (line) => {
        last = line;
        if (ready.test(line)) resolve(line);
      });
    }
    child.on('error', reject).on('close', () => reject(new Error(`${program} ended: ${last}`)));
  });
}

/** @param {string[]} words */
const hamtile = (...words) => [process.execPath, 'dist/command/hamtile.js', ...words, `--data-dir=${dataDir}`];

/** @param {string[]} flags */
async function serve(...flags) {
  url = (await start(hamtile('serve', '--port=0', ...flags), /^Listening/)).split(' ').at(-1);
}

async function stopLatest() {
  const child = children.pop();
  if (child?.kill()) await once(child, 'close');
}

async function startRedis() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = /** @type {import('node:net').AddressInfo} */ (probe.address());
  await once(probe.close(), 'close');
  await start(['redis-server', '--bind', '127.0.0.1', '--port', String(port), '--save', ''], /Ready to accept/);
  return `--redis=redis://127.0.0.1:${port}`;
}

/** @param {string} path @param {string} [body] @param {Record<string, string>} [more] */
async function send(path, body, more) {
  const headers = { Authorization: `Bearer ${TOKEN}`, ...more };
  const reply = await fetch(url + path, { method: body === undefined ? 'GET' : 'POST', body, headers });
  if (!reply.ok) throw new Error(`${path}: ${await reply.text()}`);
  return reply;
}

/** @type {Record<string, { request: string, body: string, path: string, document?: object }>} */
const jobs = {};

/** @param {string} name @param {string} state @param {string} request @param {string} body */
async function addJob(name, state, request, body) {
  const path = String((await send(`/v1/jobs/${request}`, body, { 'Idempotency-Key': name })).headers.get('Location'));
  for (;;) {
    const { expiresAt: _, ...document } = JSON.parse(await (await send(path)).text());
    jobs[name] = { request, body, path, document };
    if (document.state === state) return;
    if (document.finishedAt) throw new Error(`The job "${name}" is not ${state}: ${JSON.stringify(document)}`);
    await delay(50);
  }
}

/** @param {string} bytes */
async function addUpload(bytes) {
  const reply = await send('/v1/uploads', bytes, {
    'Tus-Resumable': '1.0.0',
    'Upload-Length': String(TABLE.length),
    'Upload-Metadata': `filename ${btoa('counts.tsv')}`,
    'Content-Type': 'application/offset+octet-stream',
  });
  return { id: reply.headers.get('Location')?.split('/').at(-1), rest: TABLE.slice(bytes.length) };
}

try {
  await serve();
  const { version } = JSON.parse(readFileSync(join(dataDir, 'hamtile-data.json'), 'utf8'));
  const fixture = `test/fixtures/data-folders/${version}`;
  if (existsSync(fixture) && !process.argv.includes('--replace')) {
    throw new Error(`${fixture} exists. Only a format that was never released may be written again, with --replace.`);
  }
  const uploads = { finished: await addUpload(TABLE), half: await addUpload(TABLE.slice(0, HALF)) };
  await addJob('done', 'done', 'cluster?distance=2', TABLE);
  await addJob('failed', 'failed', 'cluster', 'ACGT\nACGT\nAC!T\n');
  await addJob('protocol', 'done', `cellbarcode?pattern=${encodeURIComponent('AAAA(.+)TTTT')}`, READS);
  await stopLatest();

  const redis = await startRedis();
  await serve(redis);
  await start(hamtile('worker', redis), /"msg":"ready"/);
  await addJob('sharded', 'done', 'cluster?distance=2&shards=2', TABLE);
  await stopLatest();
  await addJob('queued', 'queued', 'cluster?distance=1&method=directional&format=tsv', TABLE);
  await stopLatest();

  rmSync(fixture, { recursive: true, force: true });
  cpSync(dataDir, join(fixture, 'data'), { recursive: true });
  writeFileSync(join(fixture, 'contents.json'), `${JSON.stringify({ token: TOKEN, uploads, jobs }, null, 2)}\n`);
  console.log(`Wrote ${fixture}.`);
} finally {
  while (children.length > 0) await stopLatest();
  rmSync(dataDir, { recursive: true, force: true });
}
