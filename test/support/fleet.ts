import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { createInterface } from 'node:readline';
import { isOnPath } from '../../src/on-path.js';
import { COMMAND } from './command.js';

export const HAS_REDIS = isOnPath('redis-server');

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await new Promise((resolve) => probe.close(resolve));
  return port;
}

/** A process that a test has started, with the lines that it has printed. */
class Service {
  lines: string[] = [];
  child!: ReturnType<typeof spawn>;
  exited!: Promise<unknown[]>;

  protected async spawn(program: string, words: string[], ready: RegExp, env = {}) {
    this.child = spawn(program, words, { env: { ...process.env, ...env } });
    this.exited = once(this.child, 'close');
    await new Promise((resolve, reject) => {
      this.exited.then(() => reject(new Error(this.lines.join('\n'))));
      for (const stream of [this.child.stdout, this.child.stderr]) {
        createInterface(stream).on('line', (line) => this.lines.push(line) && ready.test(line) && resolve(line));
      }
    });
    return this;
  }

  async kill() {
    this.child?.kill('SIGKILL');
    await this.exited;
  }
}

/** A real Redis on loopback that saves nothing, so that starting it again gives an empty one at the same address. */
export class TestRedis extends Service {
  port = 0;

  get url() {
    return `redis://127.0.0.1:${this.port}`;
  }

  async start(flags: string[] = []) {
    this.port ||= await freePort();
    const words = ['--bind', '127.0.0.1', '--port', String(this.port), '--save', '', '--dir', tmpdir()];
    return this.spawn('redis-server', [...words, '--dbfilename', `unused-${this.port}`, ...flags], /Ready to accept/);
  }
}

export class TestWorker extends Service {
  start(redis: TestRedis, dataDir: string, flags: string[] = [], env = {}, ready = /"msg":"ready"/) {
    const words = [COMMAND, 'worker', `--redis=${redis.url}`, `--data-dir=${dataDir}`, ...flags];
    return this.spawn(process.execPath, words, ready, env);
  }

  /** The steps of sharded jobs that have `started` or `ended` here. */
  steps(event: string) {
    const logs = this.lines.map((line) => JSON.parse(line));
    return logs.filter(({ msg }) => msg === `step ${event}`).map(({ step }) => step);
  }
}
