import type { RecordBatch } from 'apache-arrow';
import * as v from 'valibot';
import { HamtileError } from '../../errors.js';
import { type PairPage, StoredSearch } from '../../search/shards/stored-search.js';
import type { DeviceSummary, Summary } from '../../summary.js';
import { clusterDistinct } from '../cluster.js';
import { EngineRun } from '../engine/engine-run.js';
import type { Operation } from '../operation.js';
import { resourceOptions } from '../options/engine-options.js';
import { PREPARED, type PreparedHead, readInput } from './prepared-file.js';
import { SHARD } from './shard-file.js';

const options = v.strictObject({ maxMemory: resourceOptions.maxMemory });

/** The inputs' names are their paths: the prepared file, and then its shards in any order. */
export const merge: Operation<typeof options.entries> = {
  name: 'merge',
  description: 'Make the clusters from the searches of all the shards.',
  extraInputs: {},
  options,
  async run(inputs, { maxMemory }, context) {
    const [prepared, ...given] = inputs.input.map(({ name }) => name);
    const run = await EngineRun.start('cluster', { device: 'cpu', maxMemory }, context);
    const { head, shards, input } = await PREPARED.use(prepared, async (file) => {
      const shards = await findShards(prepared, file.head, given);
      Object.assign(run.summary, file.head.summary);
      run.budget.require(file.head.heldBytes, 'The merge');
      run.budget.hold(file.head.heldBytes);
      return { head: file.head, shards, input: await run.stage('load', () => readInput(file)) };
    });
    async function* readPages(): AsyncGenerator<PairPage> {
      for (const { path } of shards) {
        const file = await SHARD.open(path);
        try {
          for (let batch = 1; batch < file.batchCount - 1; batch++) {
            context.signal?.throwIfAborted();
            yield (await file.read(batch)).arrays;
          }
        } finally {
          await file.close();
        }
      }
    }
    const search = new StoredSearch(() => run.search.device(), readPages);
    const result = await clusterDistinct(run, input, head.options, search);

    const { seconds } = result.summary;
    seconds.merge = seconds.search;
    seconds.search = Math.max(...shards.map(({ summary }) => summary.seconds.search));
    async function* batches(): AsyncGenerator<RecordBatch> {
      yield* result.batches;
      result.summary.device = totalUsage(shards.flatMap(({ summary }) => summary.device ?? []));
    }
    return { ...result, batches: batches(), summary: Object.assign(result.summary, { shards: shards.length }) };
  },
};

interface Shard {
  path: string;
  summary: Summary;
}

/** One file for each shard. A shard that was searched twice counts once. */
async function findShards(prepared: string, { run, plan }: PreparedHead, paths: string[]): Promise<Shard[]> {
  const found = new Map<number, Shard>();
  for (const path of paths) {
    await SHARD.use(path, async (file) => {
      if (file.head.run !== run) {
        throw new HamtileError('input', `${path}: it was not searched from ${prepared}. Search that shard again.`);
      }
      found.set(file.head.shard, { path, summary: (await file.read(file.batchCount - 1)).note() });
    });
  }
  const missing = Array.from({ length: plan.shards }, (_, shard) => shard).filter((shard) => !found.has(shard));
  if (missing.length === 0) return [...found.values()];
  const fault = `of its ${plan.shards} shards, these are missing: ${missing.join(', ')}`;
  throw new HamtileError('input', `${prepared}: ${fault}. Search them, and name their files after it.`);
}

/** The sums over the shards, under the name of the device that compared most. */
function totalUsage(devices: DeviceSummary[]): DeviceSummary {
  const [total, ...others] = devices.toSorted((a, b) => b.comparisons - a.comparisons);
  for (const device of others) {
    for (const key of ['comparisons', 'seconds', 'bytesUploaded', 'bytesDownloaded'] as const)
      total[key] += device[key];
  }
  return total;
}
