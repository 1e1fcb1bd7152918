import { randomUUID } from 'node:crypto';
import * as v from 'valibot';
import { CPU_COSTS } from '../../cpu/cpu-device.js';
import { LLVMPIPE_COSTS } from '../../gpu/profiles.js';
import { planShards } from '../../search/shards/shard-plan.js';
import { cluster, MAX_SHARDS, readForClustering } from '../cluster.js';
import { EngineRun } from '../engine/engine-run.js';
import type { Operation } from '../operation.js';
import { searchRules } from '../options/engine-options.js';
import { integer } from '../options/option.js';
import { PREPARED, writePrepared } from './prepared-file.js';

const options = v.strictObject({
  ...cluster.options.entries,
  shards: integer({ description: 'The number of shards to split the search into.' }, 1, MAX_SHARDS),
});

export const prepare: Operation<typeof options.entries> = {
  name: 'prepare',
  description: 'Read the input of a clustering, and plan its search as shards.',
  extraInputs: cluster.extraInputs,
  options,
  async run(inputs, options, context) {
    // `device` is that of the shards, which this machine need not have.
    const forCpu = options.device === 'cpu';
    const run = await EngineRun.start('cluster', { ...options, device: forCpu ? 'cpu' : 'auto' }, context);
    const input = await readForClustering(run, inputs, options);
    // A plan follows the ratio of a cell's cost to a row's, which is alike on every adapter.
    const costs = forCpu ? CPU_COSTS : LLVMPIPE_COSTS;
    const { plan, blocks } = await run.stage('plan', () =>
      planShards(input.set, searchRules(options, options.distance), costs, options.shards),
    );
    const head = { run: randomUUID(), options, summary: run.summary, heldBytes: run.budget.heldBytes, plan };
    const summary = { ...run.summary, sequences: input.set.size, shards: options.shards };
    return { schema: PREPARED.schema, batches: writePrepared(head, blocks, input), summary };
  },
};
