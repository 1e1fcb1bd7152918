import * as v from 'valibot';
import { type Clusters, measureSpread, numberClusters } from '../clustering/clusters.js';
import { consensusSpeller } from '../clustering/consensus.js';
import { METHODS } from '../clustering/methods.js';
import { clusterWarnings } from '../clustering/warnings.js';
import type { Search } from '../search/search.js';
import { measureBetween } from '../sequences/distance.js';
import { NONE } from '../sequences/packed.js';
import { recordDropped, type Summary } from '../summary.js';
import { EngineRun } from './engine/engine-run.js';
import { type DistinctInput, readDistinct } from './engine/read-distinct.js';
import type { Inputs, Operation, Result } from './operation.js';
import {
  distanceOption,
  METHOD_NAMES,
  metricOptions,
  ratioOption,
  resourceOptions,
  searchRules,
  warnOfUnusedRatio,
} from './options/engine-options.js';
import { extractionInputs } from './options/extraction-options.js';
import { inputOptions } from './options/input-options.js';
import { choice, integer, toggle } from './options/option.js';
import { VIEWS } from './results/cluster-views.js';

export const MAX_SHARDS = 256;
const UNSHARDED = 'The search ran in one piece: only a job on a server with workers is split into shards.';

const options = v.strictObject({
  distance: distanceOption,
  method: v.optional(choice({ description: 'How neighbours become clusters.' }, METHOD_NAMES), 'components'),
  ratio: ratioOption,
  ...metricOptions,
  view: v.optional(
    choice({ description: 'One row per cluster, per distinct sequence or per input row.' }, [
      'clusters',
      'sequences',
      'rows',
    ]),
    'clusters',
  ),
  consensus: toggle({ description: "Add each cluster's count-weighted consensus." }),
  minCount: v.optional(integer({ description: 'Drop clusters with a smaller total count.' }, 0), 0),
  ...inputOptions,
  ...resourceOptions,
  shards: v.optional(
    integer({ description: 'In a job on a server with workers, split the search among this many.' }, 1, MAX_SHARDS),
    1,
  ),
});

export type ClusterOptions = v.InferOutput<typeof options>;

export interface ClusterFigures {
  /** Distinct sequences. */
  sequences: number;
  clusters: number;
  /** What the method estimated from the input, where it does. */
  model?: Record<string, number>;
}

export const cluster: Operation<typeof options.entries, ClusterFigures> = {
  name: 'cluster',
  description: 'Group sequences that differ only by errors.',
  extraInputs: extractionInputs,
  options,
  async run(inputs, options, context) {
    const run = await EngineRun.start('cluster', options, context);
    if (options.shards > 1) run.summary.warnings.push(UNSHARDED);
    return clusterDistinct(run, await readForClustering(run, inputs, options), options, run.search);
  },
};

export function readForClustering(run: EngineRun, inputs: Inputs, options: ClusterOptions): Promise<DistinctInput> {
  warnOfUnusedRatio(run.summary, options.ratio, [options.method]);
  return readDistinct(run, inputs, options, { mapRows: options.view === 'rows', countRows: options.minCount > 0 });
}

export async function clusterDistinct(
  run: EngineRun,
  input: DistinctInput,
  options: ClusterOptions,
  search: Search,
): Promise<Result<ClusterFigures>> {
  const { method, ratio, view, minCount } = options;
  const rules = searchRules(options, options.distance);
  const { set } = input;
  const { labels, figures: model } = await run.stage('search', () =>
    METHODS[method](set, search, { rules, ratio, maxEntries: run.maxEntries }),
  );
  const clustering = await run.stage('label', () => {
    run.context.onProgress?.({ stage: 'label', done: 0, total: 1 });
    const clusters = numberClusters(set, labels, minCount);
    const spread = measureSpread(clusters, measureBetween(set, set, rules));
    run.summary.warnings.push(...clusterWarnings(set, clusters, spread, method, rules));
    recordSmallClusters(run.summary, input, clusters);
    return {
      input,
      clusters,
      spread,
      consensus: options.consensus ? consensusSpeller(set, clusters, spread, rules) : null,
    };
  });
  const { schema, batches, rowCount } = VIEWS[view](clustering, run.summary.warnings);
  const figures = { sequences: set.size, clusters: clustering.clusters.size, ...(model && { model }) };
  return run.result<ClusterFigures>(schema, batches, figures, rowCount);
}

function recordSmallClusters(summary: Summary, { set, rowCounts }: DistinctInput, { clusterOf }: Clusters): void {
  let rows = 0;
  let count = 0;
  for (let id = 0; rowCounts && id < set.size; id++) {
    if (clusterOf[id] !== NONE) continue;
    rows += rowCounts[id];
    count += set.counts[id];
  }
  recordDropped(summary, 'belowMinCount', rows, count);
}
