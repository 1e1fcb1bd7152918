import * as v from 'valibot';
import { tableOptions } from '../../operations/options/input-options.js';
import { choice, decimal, integer, text } from '../../operations/options/option.js';
import { MAX_LENGTH } from '../../sequences/packed.js';

const marker = (description: string) =>
  v.optional(v.pipe(text({ description, value: 'BASES' }), v.regex(/^[ACGT]{0,256}$/i, 'Give up to 256 bases.')));

export const settingsSchema = v.strictObject({
  leftFlank: marker('The start marker: the constant bases between the tag and the barcode.'),
  rightFlank: marker('The end marker: the constant bases after the barcode.'),
  between: v.optional(
    text({
      description: "The barcode's length: 20, 18-22 or 18-. By default, it runs to the last --right-flank.",
      value: 'RANGE',
    }),
  ),
  subsample: v.optional(decimal({ description: 'Use about this share of the reads.', value: 'SHARE' }, 0, 1), 1),
  seed: v.optional(integer({ description: 'Chooses the reads of --subsample.' }, 0, 2 ** 32 - 1), 0),
  qualityEncoding: tableOptions.qualityEncoding,
  maskQuality: v.optional(
    integer({ description: "A barcode's bases below this quality become N.", value: 'Q' }, 0, 93),
    30,
  ),
  maxN: v.optional(integer({ description: 'Drop barcodes with more N.' }, 0, MAX_LENGTH), 2),
  distance: v.optional(
    integer(
      { description: 'Cluster barcodes with up to this many mismatches. An N matches any base.', short: 'd' },
      0,
      MAX_LENGTH,
    ),
    2,
  ),
  method: v.optional(
    choice({ description: 'How neighbours become clusters.' }, ['greedy', 'directional', 'components']),
    'greedy',
  ),
  mergeDistance: v.optional(
    integer(
      { description: 'In the merge, combine clusters with up to this many mismatches. By default, only equal ones.' },
      0,
      MAX_LENGTH,
    ),
  ),
  minCountForFilter: v.optional(integer({ description: 'The reads needed for the filtered table.' }, 0), 0),
  filterRule: v.optional(choice({ description: 'Whether each sample needs them, or any.' }, ['each', 'any']), 'each'),
  histogramBinGrowthFactor: v.optional(decimal({ description: 'Bins start at the powers of this.' }, 1.01, 1e6), 2),
});

export type Settings = v.InferOutput<typeof settingsSchema>;
