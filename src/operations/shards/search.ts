import type { RecordBatch } from 'apache-arrow';
import * as v from 'valibot';
import { HamtileError } from '../../errors.js';
import { searchShard } from '../../search/shards/shard-search.js';
import { MAX_SHARDS } from '../cluster.js';
import { EngineRun } from '../engine/engine-run.js';
import type { Operation } from '../operation.js';
import { resourceOptions } from '../options/engine-options.js';
import { integer } from '../options/option.js';
import { PREPARED, readBlock } from './prepared-file.js';
import { pairBatches, SHARD } from './shard-file.js';

const options = v.strictObject({
  shard: integer({ description: 'Which shard to search, counting from 0.' }, 0, MAX_SHARDS - 1),
  ...resourceOptions,
});

/** The input's name is its path: the file is read in place, a block at a time. */
export const search: Operation<typeof options.entries> = {
  name: 'search',
  description: 'Find the neighbours in one shard of a prepared clustering.',
  extraInputs: {},
  options,
  async run({ input }, options, context) {
    if (input.length > 1) throw new HamtileError('usage', 'Name one input: the file that hamtile shard prepare wrote.');
    const { shard } = options;
    const run = await EngineRun.start('cluster', options, context);
    async function* batches(): AsyncGenerator<RecordBatch> {
      const started = performance.now();
      const file = await PREPARED.open(input[0].name);
      try {
        const { plan, summary, options: clustering } = file.head;
        if (shard >= plan.shards) {
          const range = `its ${plan.shards} shards are numbered 0 to ${plan.shards - 1}`;
          throw new HamtileError('usage', `${input[0].name} has no shard ${shard}: ${range}.`);
        }
        Object.assign(run.summary, { rows: summary.rows, count: summary.count });
        yield SHARD.head({ run: file.head.run, shard });
        const job = { plan, shard, forestOnly: clustering.method === 'components', budget: run.budget };
        const blocks = (index: number): ReturnType<typeof readBlock> => readBlock(file, index);
        yield* pairBatches((visit, pause) =>
          searchShard(run.search, { ...job, readBlock: blocks, visit, pause, monitor: context }),
        );
      } finally {
        await file.close();
      }
      run.summary.seconds.search = (performance.now() - started) / 1000;
      await run.noteDevice();
      yield SHARD.batch({}, run.summary);
    }
    return { schema: SHARD.schema, batches: batches(), summary: run.summary };
  },
};
