import type { RecordBatch } from 'apache-arrow';
import * as v from 'valibot';
import { type ListWindow, NeighbourLists } from '../search/neighbour-lists.js';
import { invert } from '../sequences/arrays.js';
import { measureBetween } from '../sequences/distance.js';
import { rankOrder } from '../sequences/rank.js';
import { EngineRun } from './engine/engine-run.js';
import { type OtherFigures, readDistinct } from './engine/read-distinct.js';
import type { Operation } from './operation.js';
import { againstInput, againstOf, againstOptions } from './options/against.js';
import { distanceOption, metricOptions, resourceOptions, searchRules } from './options/engine-options.js';
import { extractionInputs } from './options/extraction-options.js';
import { inputOptions } from './options/input-options.js';
import {
  BATCH_ROWS,
  distanceColumn,
  distanceField,
  groupColumns,
  groupFields,
  recordBatch,
  resultSchema,
  sequenceColumn,
  textField,
} from './results/result-columns.js';

const options = v.strictObject({
  distance: distanceOption,
  ...metricOptions,
  ...againstOptions,
  ...inputOptions,
  ...resourceOptions,
});

export interface PairsFigures {
  /** Distinct sequences. */
  sequences: number;
  pairs: number;
  against?: OtherFigures;
}

export const pairs: Operation<typeof options.entries, PairsFigures> = {
  name: 'pairs',
  description: 'List every pair of sequences within a distance, once.',
  extraInputs: { ...againstInput, ...extractionInputs },
  options,
  async run(inputs, options, context) {
    const rules = searchRules(options, options.distance);
    const run = await EngineRun.start('pairs', options, context);
    const input = await readDistinct(run, inputs, options, {}, againstOf(inputs, options));
    const { set: left, other } = input;
    const right = other?.set ?? left;
    const order = rankOrder(left.counts, left.groups);
    const ranks = other ? null : invert(order);
    const keep = ranks ? (a: number, b: number): boolean => ranks[a] < ranks[b] : (): boolean => true;
    const lists = await run.stage('search', () =>
      NeighbourLists.find(run.search, { left, right: other?.set, rules, order, keep, maxEntries: run.maxEntries }),
    );
    const measure = measureBetween(left, right, rules);
    const own = [textField('a'), textField('b'), distanceField('distance')];
    const schema = resultSchema(groupFields(input), own, run.summary.warnings);
    async function* batches(figures: PairsFigures): AsyncGenerator<RecordBatch> {
      for await (const window of lists.windows()) {
        sortLists(window, ranks, order);
        for (const { a, b } of listedPairs(window)) {
          const distances = new Uint16Array(a.length);
          for (let row = 0; row < a.length; row++) distances[row] = measure(a[row], b[row]);
          figures.pairs += a.length;
          const described = [...groupColumns(input, left, a), sequenceColumn(left, a), sequenceColumn(right, b)];
          yield recordBatch(schema, [...described, distanceColumn(distances)]);
        }
      }
    }
    return run.result<PairsFigures>(schema, batches, {
      sequences: left.size,
      pairs: 0,
      ...(other && { against: other.figures }),
    });
  },
};

/** Puts each list in rank order, or without ranks in byte order. */
function sortLists({ owners, starts, neighbours }: ListWindow, ranks: Uint32Array | null, order: Uint32Array): void {
  const size = starts[owners.length];
  if (ranks) for (let at = 0; at < size; at++) neighbours[at] = ranks[neighbours[at]];
  for (let list = 0; list < owners.length; list++) {
    if (starts[list + 1] - starts[list] > 1) neighbours.subarray(starts[list], starts[list + 1]).sort();
  }
  if (ranks) for (let at = 0; at < size; at++) neighbours[at] = order[neighbours[at]];
}

function* listedPairs({ owners, starts, neighbours }: ListWindow): Generator<{ a: Uint32Array; b: Uint32Array }> {
  const size = starts[owners.length];
  for (let from = 0, list = 0; from < size; from += BATCH_ROWS) {
    const b = neighbours.subarray(from, Math.min(size, from + BATCH_ROWS));
    const a = new Uint32Array(b.length);
    for (let row = 0; row < b.length; row++) {
      while (starts[list + 1] <= from + row) list++;
      a[row] = owners[list];
    }
    yield { a, b };
  }
}
