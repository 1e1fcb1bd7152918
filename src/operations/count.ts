import * as v from 'valibot';
import { numberClusters } from '../clustering/clusters.js';
import { METHODS, type MethodName } from '../clustering/methods.js';
import { range } from '../sequences/arrays.js';
import { MAX_LENGTH, NONE } from '../sequences/packed.js';
import { recordDropped } from '../summary.js';
import { EngineRun } from './engine/engine-run.js';
import type { Operation } from './operation.js';
import { metricOptions, resourceOptions } from './options/engine-options.js';
import { extractionInputs } from './options/extraction-options.js';
import { inputOptions } from './options/input-options.js';
import { choice, decimal, integer, names, text } from './options/option.js';
import { type Counted, longView, wideView } from './results/count-views.js';
import { mergeBarcodes } from './tally/merge-barcodes.js';
import { readTally } from './tally/read-tally.js';

const METHOD_NAMES = Object.keys(METHODS) as MethodName[];

const options = v.strictObject({
  feature: v.optional(
    text({ description: 'The column or tag of what is counted. By default, the barcode or gene.', value: 'NAME' }),
  ),
  umi: v.optional(
    text({ description: 'The column or tag of UMIs, or "none". By default it is found.', value: 'NAME' }),
  ),
  distance: v.optional(
    integer({ description: 'UMIs this close are neighbours. By default, 1.', short: 'd' }, 0, MAX_LENGTH),
  ),
  method: v.optional(choice({ description: 'How neighbouring UMIs become molecules.' }, METHOD_NAMES), 'directional'),
  barcodeDistance: v.optional(
    integer({ description: 'First cluster the barcodes of all samples within this distance.' }, 0, MAX_LENGTH),
    0,
  ),
  barcodeMethod: v.optional(choice({ description: 'How neighbouring barcodes merge.' }, METHOD_NAMES), 'directional'),
  ratio: v.optional(
    decimal({ description: 'With directional, a takes b if count(a) >= ratio * count(b) - 1.' }, 1, 1e9),
    2,
  ),
  metric: metricOptions.metric,
  unknown: metricOptions.unknown,
  minCount: v.optional(integer({ description: 'Drop molecules with fewer reads; without UMIs, rows.' }, 0), 0),
  view: v.optional(
    choice({ description: 'A row per group and feature, or a row per feature and a column per group.' }, [
      'long',
      'wide',
    ]),
    'long',
  ),
  value: v.optional(
    choice({ description: 'Give only this figure. Wide and MEX output have molecules, if there are UMIs.' }, [
      'reads',
      'molecules',
    ]),
  ),
  ...inputOptions,
  column: v.optional(text({ description: 'The column of reads, where fields are cut from a table.', value: 'NAME' })),
  groupBy: v.optional(
    names({ description: 'The columns to count by, or "none". By default, sample and cell.', value: 'NAME,...' }),
  ),
  ...resourceOptions,
});

export type CountOptions = v.InferOutput<typeof options>;

export interface CountFigures {
  /** Rows of the long table. */
  entries: number;
  /** Reads and, with UMIs, molecules in the result. */
  reads: number;
  molecules?: number;
}

export const count: Operation<typeof options.entries, CountFigures> = {
  name: 'count',
  description: 'Count reads and error-corrected molecules per barcode and sample, or per cell and feature.',
  extraInputs: extractionInputs,
  options,
  async run(inputs, options, context) {
    const { metric, ratio, minCount, barcodeDistance } = options;
    const run = await EngineRun.start('count', options, context);
    const settings = (distance: number) => ({
      rules: { metric, wildcard: options.unknown === 'wildcard', bothStrands: false, distance },
      ratio,
      maxEntries: run.maxEntries,
    });
    const given = await run.stage('read', () => readTally(run, inputs, options));
    const tally =
      barcodeDistance === 0
        ? given
        : await run.stage('search', () =>
            mergeBarcodes(given, (set) => METHODS[options.barcodeMethod](set, run.search, settings(barcodeDistance))),
          );
    const { set, hasUmis } = tally;
    const { labels } = hasUmis
      ? await run.stage('search', () => METHODS[options.method](set, run.search, settings(options.distance ?? 1)))
      : { labels: range(set.size) };
    const molecules = numberClusters(set, labels, minCount);

    // Molecules come in the order of their entries, which is that of the groups and then the features.
    const counted: Counted = {
      entries: new Uint32Array(molecules.size),
      reads: new Float64Array(molecules.size),
      molecules: new Uint32Array(molecules.size),
    };
    let size = 0;
    let reads = 0;
    for (let molecule = 0; molecule < molecules.size; molecule++) {
      const entry = set.groups?.[molecules.representatives[molecule]] ?? 0;
      if (size === 0 || counted.entries[size - 1] !== entry) counted.entries[size++] = entry;
      counted.reads[size - 1] += molecules.totals[molecule];
      counted.molecules[size - 1]++;
      reads += molecules.totals[molecule];
    }
    counted.entries = counted.entries.subarray(0, size);
    for (let id = 0; tally.rowCounts && id < set.size; id++) {
      if (molecules.clusterOf[id] === NONE)
        recordDropped(run.summary, 'belowMinCount', tally.rowCounts[id], set.counts[id]);
    }
    const values = options.value ? [options.value] : hasUmis ? (['reads', 'molecules'] as const) : (['reads'] as const);
    const { schema, batches, rowCount } = (options.view === 'wide' ? wideView : longView)(
      tally,
      counted,
      [...values],
      run.summary.warnings,
    );
    const figures = { entries: size, reads, ...(hasUmis && { molecules: molecules.size }) };
    return run.result<CountFigures>(schema, batches, figures, rowCount);
  },
};
