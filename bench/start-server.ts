import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { entryPath } from '../src/entry-path.js';

export interface RunningServer {
  url: string;
  pid: number | undefined;
  stop(): Promise<void>;
}

/** Starts `hamtile serve` on a free port of loopback, with no token. */
export async function startServer(dataDir: string, signal?: AbortSignal): Promise<RunningServer> {
  const { HAMTILE_TOKEN: _, ...env } = process.env;
  const words = [entryPath('hamtile'), 'serve', '--port', '0', '--data-dir', dataDir];
  const child = spawn(process.execPath, words, { env, signal, stdio: ['ignore', 'pipe', 'pipe'] });
  const closed = once(child, 'close').catch(() => {});
  let log = '';
  child.stderr.on('data', (text) => {
    log = (log + text).slice(-2000);
  });
  const stop = async (): Promise<void> => {
    child.kill();
    await closed;
  };
  for await (const line of createInterface(child.stdout)) {
    const url = /http:\S+/.exec(line)?.[0];
    if (url) return { url, pid: child.pid, stop };
  }
  await stop();
  throw new Error(`The server did not start: ${log.trim()}`);
}
