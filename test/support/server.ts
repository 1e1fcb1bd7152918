import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, beforeAll, expect, onTestFinished, vi } from 'vitest';
import { COMMAND } from './command.js';
import { TestRedis, TestWorker } from './fleet.js';

interface ServeOptions {
  flags?: string[];
  env?: Record<string, string>;
  dataDir?: string;
  port?: number;
  /** A command that runs the words after it. */
  wrapper?: string[];
}

export function eventually<Value>(check: () => Value | Promise<Value>) {
  return vi.waitFor(check, { timeout: 60_000, interval: 20 });
}

/** Whether a process runs. One that has died counts as gone even if nothing has reaped it yet. */
export function isAlive(pid: number) {
  try {
    process.kill(pid, 0);
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** A real `hamtile serve` process on loopback. */
export class TestServer {
  url = '';
  dataDir = '';
  /** Every line of standard error, which must all be JSON. */
  lines: string[] = [];
  child!: ReturnType<typeof spawn>;
  exited!: Promise<unknown[]>;
  #ownsFolder = false;
  /** In the run that `with-workers.ts` sets up. */
  fleet = process.env.HAMTILE_TEST_WORKERS ? { redis: new TestRedis(), worker: new TestWorker() } : undefined;

  async start({ flags = [], env, dataDir, port = 0, wrapper = [] }: ServeOptions = {}) {
    this.#ownsFolder = dataDir === undefined;
    this.dataDir = dataDir ?? mkdtempSync(join(tmpdir(), 'hamtile-test-'));
    const words = [...wrapper, process.execPath, COMMAND, 'serve', `--port=${port}`, `--data-dir=${this.dataDir}`];
    if (this.fleet) words.push(`--redis=${(await this.fleet.redis.start()).url}`);
    const child = spawn(words[0], [...words.slice(1), ...flags], {
      env: { ...process.env, HAMTILE_TOKEN: undefined, ...env },
    });
    this.child = child;
    this.exited = once(child, 'close');
    createInterface(child.stderr).on('line', (line) => this.lines.push(line));
    const failed = this.exited.then(() => Promise.reject(new Error(this.lines.join('\n'))));
    const [line] = await Promise.race([once(createInterface(child.stdout), 'line'), failed]);
    this.url = line.split(' ').at(-1);
    await this.fleet?.worker.start(this.fleet.redis, this.dataDir, [], env);
    return this;
  }

  async kill() {
    this.child.kill('SIGKILL');
    await this.exited;
  }

  async dispose() {
    await this.kill();
    for (const service of Object.values(this.fleet ?? {})) await service.kill();
    if (this.#ownsFolder) rmSync(this.dataDir, { recursive: true, force: true, maxRetries: 5 });
  }

  get logs() {
    return this.lines.map((line) => JSON.parse(line));
  }

  /** The device processes that have been started, in order. */
  devicePids(lane?: string): number[] {
    const starts = this.logs.filter(({ msg }) => msg === 'device process started');
    return starts.filter((entry) => lane === undefined || entry.lane === lane).map(({ devicePid }) => devicePid);
  }

  fetch(path: string, init?: RequestInit) {
    return fetch(this.url + path, init);
  }

  post(path: string, body?: RequestInit['body'], headers?: Record<string, string>) {
    return this.fetch(path, { method: 'POST', body, headers, duplex: 'half' });
  }

  /** For the headers that `fetch` will not send. */
  statusOf(method: string, path: string, headers: Record<string, string>, body = '') {
    return new Promise((resolve, reject) => {
      const sent = request(this.url + path, { method, headers }, (reply) => resolve(reply.resume().statusCode));
      sent.on('error', reject).end(body);
    });
  }

  async json(path: string, headers?: Record<string, string>) {
    return JSON.parse(await (await this.fetch(path, { headers })).text());
  }

  async metric(name: string) {
    const lines = (await (await this.fetch('/metrics')).text()).split('\n');
    return Number(lines.find((line) => line.startsWith(`hamtile_${name}`))?.split(' ')[1]);
  }

  /** Submits a job and gives its path. */
  async submit(path: string, body?: RequestInit['body'], headers?: Record<string, string>) {
    const reply = await this.post(`/v1/jobs/${path}`, body, headers);
    const text = await reply.text();
    expect(reply.status, text).toBe(202);
    return `/v1/jobs/${JSON.parse(text).id}`;
  }

  /** Waits for a job to look like `shape`. */
  reaches(job: string, shape: object, headers?: Record<string, string>) {
    return eventually(async () => {
      const found = await this.json(job, headers);
      expect(found).toMatchObject(shape);
      return found;
    });
  }

  async resultOf(job: string, format = 'tsv') {
    const { state, error } = await this.reaches(job, { finishedAt: expect.any(String) });
    expect({ state, error }).toEqual({ state: 'done' });
    return (await this.fetch(`${job}/result?format=${format}`)).text();
  }

  /** Uploads in one request and gives the id. A `length` past the bytes leaves the upload unfinished. */
  async upload(name: string, bytes: string | Uint8Array, { length = bytes.length, headers = {} } = {}) {
    const reply = await this.post('/v1/uploads', bytes, {
      'Tus-Resumable': '1.0.0',
      'Upload-Length': String(length),
      'Upload-Metadata': `filename ${Buffer.from(name).toString('base64')}`,
      'Content-Type': 'application/offset+octet-stream',
      ...headers,
    });
    expect(reply.status, await reply.text()).toBe(201);
    return String(reply.headers.get('Location')?.split('/').at(-1));
  }
}

/** A server for the current test. */
export function serve(options?: ServeOptions) {
  const server = new TestServer();
  onTestFinished(() => server.dispose());
  return server.start(options);
}

/** A server for all the tests of a file or group. */
export function sharedServer(options?: ServeOptions) {
  const server = new TestServer();
  beforeAll(async () => void (await server.start(options)));
  afterAll(() => server.dispose());
  return server;
}

/** Checks that a reply is an RFC 9457 document of this status, and gives its detail. */
export async function problemOf(pending: Response | Promise<Response>, status: number): Promise<string> {
  const reply = await pending;
  const text = await reply.text();
  expect([reply.status, reply.headers.get('Content-Type')], text).toEqual([status, 'application/problem+json']);
  const problem = JSON.parse(text);
  expect(problem).toMatchObject({ status, title: expect.any(String), requestId: reply.headers.get('X-Request-Id') });
  return problem.detail;
}
