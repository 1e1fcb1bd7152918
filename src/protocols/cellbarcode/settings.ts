import * as v from 'valibot';
import { metricOptions } from '../../operations/options/engine-options.js';
import { tableOptions } from '../../operations/options/input-options.js';
import { choice, decimal, integer, names, text, toggle } from '../../operations/options/option.js';

export const MAX_CLUSTER_DISTANCE = 100;

const cost = (description: string) => v.optional(integer({ description }, 1, 1000), 1);

export const settingsSchema = v.strictObject({
  pattern: v.optional(
    text({ description: 'Required: a regular expression whose groups are the barcode and any UMI.', value: 'REGEX' }),
  ),
  patternType: v.optional(
    names({ description: "What the pattern's unnamed groups are, as in umi=1,barcode=2.", value: 'FIELD=N,...' }),
  ),
  minMeanQuality: v.optional(decimal({ description: 'Drop reads with a lower mean quality.', value: 'Q' }, 0, 93)),
  minLength: v.optional(integer({ description: 'Drop shorter reads.' }, 0, 1e6)),
  maxN: v.optional(integer({ description: 'Drop reads with more N. With either filter above, 0 by default.' }, 0, 1e6)),
  qualityEncoding: tableOptions.qualityEncoding,
  selectSamples: v.optional(
    names({ description: 'Keep the samples that pass every test, as in replicate=a|b,cells>=500.', value: 'TEST,...' }),
  ),
  value: v.optional(
    choice({ description: 'What to count. By default molecules, if the pattern has a UMI.' }, ['reads', 'molecules']),
  ),
  umiMinReads: v.optional(integer({ description: 'The reads that a pair of UMI and barcode needs.' }, 0), 1),
  fish: toggle({ description: 'Count all UMIs of a barcode once one of them reaches --umi-min-reads.' }),
  uniqueUmi: toggle({ description: 'Give each UMI only to its barcode with the most reads.' }),
  minCount: v.optional(integer({ description: 'Drop barcodes with a lower count.' }, 0), 0),
  autoMinCount: toggle({ description: "Find each sample's --min-count from its counts." }),
  clusterDistance: v.optional(
    integer({ description: 'Remove barcodes this close to a more abundant one.' }, 0, MAX_CLUSTER_DISTANCE),
    0,
  ),
  metric: metricOptions.metric,
  clusterRatio: v.optional(decimal({ description: 'How many times more abundant that neighbour must be.' }, 0), 1),
  countThreshold: v.optional(integer({ description: 'Barcodes with at least this count are never removed.' }, 0)),
  insertCost: cost('With levenshtein, the cost of a base that only the rarer barcode has.'),
  deleteCost: cost('The cost of a base that the rarer barcode lacks.'),
  replaceCost: cost('The cost of a differing base.'),
  highlight: v.optional(names({ description: 'Barcodes to mark in the plots.', value: 'BARCODE,...' })),
  compare: v.optional(names({ description: 'Plot the first of these samples against each other.', value: 'NAME,...' })),
});

export type Settings = v.InferOutput<typeof settingsSchema>;
