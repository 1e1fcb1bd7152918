import { mkdtemp } from 'node:fs/promises';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { removeFolder } from '../jobs/disk.js';
import { type Settings, serverOptions } from '../server/settings.js';
import type { Command } from './command.js';
import { print } from './standard-output.js';

const LAST_LOG_MILLISECONDS = 1000;

export const serveCommand: Command<typeof serverOptions.entries> = {
  description: 'Serve every operation over HTTP, with resumable uploads and durable jobs.',
  options: serverOptions,
  async run(settings) {
    const kept = settings.dataDir ?? defaultFolder(settings.port);
    const dataDir = kept ?? (await mkdtemp(join(tmpdir(), 'hamtile-serve-')));
    try {
      await serveUntilSignal({ ...settings, dataDir });
    } finally {
      if (kept === undefined) await removeFolder(dataDir);
    }
    // Log lines that nobody reads would keep the process alive.
    setTimeout(() => process.exit(), LAST_LOG_MILLISECONDS).unref();
  },
};

/** A folder for each port, so that servers can run side by side. No later server could find that of a random port. */
function defaultFolder(port: number): string | undefined {
  if (port === 0) return undefined;
  return join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'hamtile', `port-${port}`);
}

/** The first signal drains the server, and a second one cuts that short. */
async function serveUntilSignal(settings: Settings & { dataDir: string }): Promise<void> {
  const deadline = new AbortController();
  let signals = 0;
  const signalled = new Promise<string>((resolve) => {
    for (const name of ['SIGINT', 'SIGTERM'])
      process.on(name, () => (signals++ === 0 ? resolve(name) : deadline.abort()));
  });
  const log = (await import('../server/log.js')).createLog();
  const server = await (await import('../server/start-server.js')).startServer(settings, log);
  await print(`Listening on ${server.url}\n`);

  log.info({ signal: await signalled }, 'draining');
  const timer = setTimeout(() => deadline.abort(), settings.drainSeconds * 1000);
  await server.stop(deadline.signal);
  clearTimeout(timer);
  log.info('stopped');
}
