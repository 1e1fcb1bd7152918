import { type RecordBatch, Schema } from 'apache-arrow';
import * as v from 'valibot';
import { alignColumns } from '../formats/align-columns.js';
import { closingOnError } from '../formats/read-tables.js';
import { FIELD_PLACES_KEY } from '../formats/reads/fields-in-headers.js';
import { toRecordBatch } from '../formats/table.js';
import { type CycleFigures, CycleTally } from '../reads/cycles.js';
import { placeFields } from '../reads/field-places.js';
import { EngineRun } from './engine/engine-run.js';
import { openInput } from './input/open-input.js';
import type { Operation } from './operation.js';
import { resourceOptions } from './options/engine-options.js';
import { extractionInputs } from './options/extraction-options.js';
import { inputOptions } from './options/input-options.js';
import { choice, names } from './options/option.js';

const { groupBy: _, ...readOptions } = inputOptions;

const options = v.strictObject({
  keepReads: v.optional(
    names({ description: 'The reads whose remaining bases are kept, such as R2, or none.', value: 'READ,...' }),
  ),
  fieldsIn: v.optional(
    choice({ description: 'Where FASTQ and FASTA output holds the fields.' }, ['name', 'tags']),
    'name',
  ),
  fieldTags: v.optional(
    names({ description: 'The SAM tag of a field, as in umi=UB, for --fields-in tags.', value: 'FIELD=TAG,...' }),
  ),
  ...readOptions,
  device: resourceOptions.device,
});

export interface ExtractFigures {
  /** Reads in the result. Mates count as one. */
  kept: number;
  cycles: Record<string, CycleFigures>;
}

export const extract: Operation<typeof options.entries, ExtractFigures> = {
  name: 'extract',
  description: 'Cut barcodes, UMIs and other fields out of reads, and filter them.',
  extraInputs: extractionInputs,
  options,
  async run(inputs, options, context) {
    const run = await EngineRun.start('extract', options, context);
    const summary = Object.assign(run.summary, { kept: 0, cycles: {} });
    const cycles = new CycleTally();
    const started = performance.now();
    const settings = { ...options, lists: run.lists(inputs), observe: cycles.add };
    const { first, tables, fields } = await openInput(inputs.input, settings, summary, context);
    const places = await closingOnError(first, () => placeFields(fields, options.fieldsIn, options.fieldTags ?? []));
    const schema = new Schema(first.schema.fields, new Map([[FIELD_PLACES_KEY, JSON.stringify(places)]]));
    async function* batches(): AsyncGenerator<RecordBatch> {
      for await (const table of tables) {
        const counted = table.roles?.count ? table.schema.names.indexOf(table.roles.count) : -1;
        for await (const batch of table.batches) {
          summary.kept += batch.size;
          summary.rows += batch.size;
          summary.count += counted < 0 ? batch.size : sum(batch.column(counted).values);
          yield toRecordBatch(schema, alignColumns(batch, table, first));
        }
      }
      summary.cycles = cycles.figures();
      summary.seconds.read = (performance.now() - started) / 1000;
    }
    return { schema, batches: batches(), summary };
  },
};

function sum(counts: BigUint64Array): number {
  return Number(counts.reduce((total, count) => total + count, 0n));
}
