import { mkdtemp } from 'node:fs/promises';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { HamtileError } from '../../errors.js';
import { removeFolder } from '../../jobs/disk.js';
import { serverOptions } from '../../server/settings.js';
import type { Command } from '../command.js';
import { print } from '../output/standard-output.js';
import { runUntilSignal } from '../service/run-until-signal.js';

export const serveCommand: Command<typeof serverOptions.entries> = {
  description: 'Serve every operation over HTTP, with resumable uploads and durable jobs.',
  options: serverOptions,
  async run(settings) {
    if (settings.redis !== undefined && settings.dataDir === undefined) {
      throw new HamtileError('usage', '--redis needs --data-dir: a folder that the workers can reach too.');
    }
    const kept = settings.dataDir ?? defaultFolder(settings.port);
    const dataDir = kept ?? (await mkdtemp(join(tmpdir(), 'hamtile-serve-')));
    try {
      await runUntilSignal(settings.drainSeconds, async (log) => {
        const server = await (await import('../../server/start-server.js')).startServer({ ...settings, dataDir }, log);
        await print(`Listening on ${server.url}\n`);
        return server.stop;
      });
    } finally {
      if (kept === undefined) await removeFolder(dataDir);
    }
  },
};

/** A folder for each port, so that servers can run side by side. No later server could find that of a random port. */
function defaultFolder(port: number): string | undefined {
  if (port === 0) return undefined;
  return join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'hamtile', `port-${port}`);
}
