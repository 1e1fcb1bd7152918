import * as v from 'valibot';
import { numberClusters } from '../clustering/clusters.js';
import { METHODS } from '../clustering/methods.js';
import { range } from '../sequences/arrays.js';
import { MAX_LENGTH } from '../sequences/packed.js';
import type { Summary } from '../summary.js';
import { EngineRun } from './engine/engine-run.js';
import type { Operation } from './operation.js';
import {
  METHOD_NAMES,
  metricOptions,
  ratioOption,
  resourceOptions,
  warnOfUnusedRatio,
} from './options/engine-options.js';
import { asksForExtraction, extractionInputs } from './options/extraction-options.js';
import { inputOptions } from './options/input-options.js';
import { choice, integer, names, text } from './options/option.js';
import { warnOfNoEffect } from './options/unused-options.js';
import { longView, wideView } from './results/count-views.js';
import { countEntries } from './tally/count-entries.js';
import { mergeBarcodes } from './tally/merge-barcodes.js';
import { readTally, type Tally } from './tally/read-tally.js';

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
  ratio: ratioOption,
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
    warnOfUnused(run.summary, options, given);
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

    const counted = countEntries(tally, molecules, run.summary);
    const values = options.value ? [options.value] : hasUmis ? (['reads', 'molecules'] as const) : (['reads'] as const);
    const { schema, batches, rowCount } = (options.view === 'wide' ? wideView : longView)(
      tally,
      counted,
      [...values],
      run.summary.warnings,
    );
    const reads = counted.reads.reduce((sum, own) => sum + own, 0);
    const figures = { entries: counted.entries.length, reads, ...(hasUmis && { molecules: molecules.size }) };
    return run.result<CountFigures>(schema, batches, figures, rowCount);
  },
};

function warnOfUnused(summary: Summary, given: CountOptions, { hasUmis }: Tally): void {
  const isSet = (key: 'method' | 'barcodeMethod' | 'metric'): boolean => given[key] !== options.entries[key].default;
  const mergesBarcodes = given.barcodeDistance > 0;
  if (isSet('method') && !hasUmis) warnOfNoEffect(summary, 'method', 'there are no UMIs. See --barcode-method');
  if (isSet('barcodeMethod') && !mergesBarcodes) warnOfNoEffect(summary, 'barcodeMethod', '--barcode-distance is 0');
  if (isSet('metric') && !hasUmis && !mergesBarcodes) warnOfNoEffect(summary, 'metric', 'nothing is clustered');
  if (given.column !== undefined && !asksForExtraction(given)) {
    warnOfNoEffect(summary, 'column', 'no fields are cut from it. See --feature');
  }
  const methods = [...(hasUmis ? [given.method] : []), ...(mergesBarcodes ? [given.barcodeMethod] : [])];
  warnOfUnusedRatio(summary, given.ratio, methods);
}
