import * as v from 'valibot';
import { HamtileError } from '../../errors.js';
import { text } from '../../operations/options/option.js';
import { SHARD_STEPS, type ShardStep } from '../../operations/shards/steps.js';
import type { Command } from '../command.js';
import { operationCommand } from './operation-command.js';

const OPERANDS = { prepare: 'INPUT...', search: 'PREPARED', merge: 'PREPARED SHARD...' };

async function stepCommand(step: ShardStep): Promise<Command> {
  const command = operationCommand(await SHARD_STEPS[step]());
  const { server: _, ...entries } = command.options.entries;
  const own = { ...command, operands: OPERANDS[step], details: step === 'prepare' ? command.details : undefined };
  if (step === 'merge') return { ...own, options: v.strictObject(entries) };
  const { format: _format, ...fileEntries } = entries;
  const output = text({ description: 'The Arrow file to write for the next step.', short: 'o', value: 'FILE' });
  return {
    ...own,
    options: v.strictObject({ ...fileEntries, output }),
    async run(options, typed) {
      if (/\.(gz|zst)$/i.test(String(options.output))) {
        throw new HamtileError('usage', `${options.output}: the next step cannot read a compressed file. Use .arrow.`);
      }
      await command.run({ ...options, format: 'arrow-file' }, typed);
    },
  };
}

export const shardCommand: Command = {
  description: 'Cluster in three steps, so that a workflow engine can spread the search over machines.',
  operands: 'STEP',
  options: v.strictObject({}),
  subcommands: Object.fromEntries(Object.keys(SHARD_STEPS).map((step) => [step, () => stepCommand(step as ShardStep)])),
  async run() {
    throw new HamtileError('usage', 'Name a step: prepare, search or merge. See hamtile shard --help.');
  },
};
