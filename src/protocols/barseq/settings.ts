import * as v from 'valibot';
import { extractionOptions } from '../../operations/options/extraction-options.js';
import { tableOptions } from '../../operations/options/input-options.js';
import { choice, decimal, integer, toggle } from '../../operations/options/option.js';

export const STEPS = ['count', 'cluster', 'map', 'tabulate'] as const;

const { trimStart, trimEnd, truncate, dropFailed, minQuality, minMeanQuality, maxN } = extractionOptions;
const least = (description: string, fallback: number) => v.optional(integer({ description }, 0), fallback);
const mismatches = (description: string) => v.optional(integer({ description }, 0, 16), 2);
const score = (description: string, fallback: number) => v.optional(decimal({ description }, 0, 100), fallback);

/** What the count step hands to `extract`. */
export const readOptions = {
  trimStart,
  trimEnd,
  truncate,
  dropFailed,
  minQuality,
  minMeanQuality,
  maxN,
  qualityEncoding: tableOptions.qualityEncoding,
  inputFormat: v.optional(
    choice({ description: 'The format of the reads. By default it is detected.' }, ['fastq', 'qseq']),
  ),
};

export const settingsSchema = v.strictObject({
  from: v.optional(choice({ description: "The first step. Its input is the step before's table." }, STEPS), 'count'),
  until: v.optional(choice({ description: 'The last step.' }, STEPS), 'tabulate'),
  ...readOptions,
  minCoreCount: least('The reads that make a sequence a core.', 10),
  clusterDistance: mismatches('The mismatches with which another sequence joins a core.'),
  oneCore: toggle({ description: 'Give a sequence to its best-ranked core, and do not split it between several.' }),
  clusterCandidates: least('Align each sequence that matches no core to this many cores. 0 is none.', 0),
  clusterScore: score('The alignment score, of 100, with which a sequence joins a core.', 90),
  mapDistance: mismatches('The mismatches with which a cluster maps to a barcode.'),
  mapCandidates: least('Align each cluster that matches no barcode to this many barcodes. 0 is none.', 10),
  mapMinCount: least('The reads that a cluster needs to be aligned.', 0),
  mapScore: score('The alignment score, of 100, with which a cluster counts for a barcode.', 70),
});

export type Settings = v.InferOutput<typeof settingsSchema>;
