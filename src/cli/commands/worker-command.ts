import { workerOptions } from '../../jobs/fleet/worker-settings.js';
import type { Command } from '../command.js';
import { runUntilSignal } from '../service/run-until-signal.js';

export const workerCommand: Command<typeof workerOptions.entries> = {
  description: 'Run the jobs and shards of a server that was started with --redis.',
  options: workerOptions,
  run: (settings) =>
    runUntilSignal(settings.drainSeconds, async (log, signalled) =>
      (await import('../../jobs/fleet/worker.js')).startWorker(settings, log, signalled),
    ),
};
