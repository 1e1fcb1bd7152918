import { OPERATIONS } from '../../operations/registry.js';
import type { Command } from '../command.js';
import { operationCommand } from './operation-command.js';

/** Every subcommand by name, loaded on demand. */
export const COMMANDS: Record<string, () => Promise<Command>> = {
  ...Object.fromEntries(
    Object.entries(OPERATIONS).map(([name, load]) => [name, async () => operationCommand(await load())]),
  ),
  run: async () => (await import('./run-command.js')).runCommand,
  shard: async () => (await import('./shard-command.js')).shardCommand,
  devices: async () => (await import('./devices-command.js')).devicesCommand,
  bench: async () => (await import('./bench-command.js')).benchCommand,
  serve: async () => (await import('./serve-command.js')).serveCommand,
  worker: async () => (await import('./worker-command.js')).workerCommand,
};
