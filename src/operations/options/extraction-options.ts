import * as v from 'valibot';
import type { Operation } from '../operation.js';
import { choice, decimal, integer, names, text, toggle } from './option.js';

const MAX_BASES = 2 ** 28;
const bases = (description: string): v.OptionalSchema<v.GenericSchema<number, number>, undefined> =>
  v.optional(integer({ description }, 0, MAX_BASES));
const quality = (description: string): v.OptionalSchema<v.GenericSchema<number, number>, undefined> =>
  v.optional(integer({ description, value: 'Q' }, 0, 93));

/** How to turn reads into fields. None has a default here, so that giving any of them shows. */
export const extractionOptions = {
  readStructure: v.optional(
    names({
      description: 'Cut each read by position, as in 16C12M,+T: T template, B sample, C cell, M UMI, S skip or {name}.',
      value: 'STRUCTURE,...',
    }),
  ),
  leftFlank: v.optional(text({ description: 'The constant bases before the barcode.', value: 'BASES' })),
  rightFlank: v.optional(text({ description: 'The constant bases after the barcode.', value: 'BASES' })),
  between: v.optional(text({ description: "The barcode's length between flanks: 20, 18-22 or 18-.", value: 'RANGE' })),
  flankErrors: v.optional(integer({ description: 'Errors allowed in each flank. By default, none.' }, 0, 16)),
  flankIndels: toggle({ description: 'Let errors in flanks be insertions and deletions too.' }),
  flankRead: v.optional(choice({ description: 'The read with the flanks. By default, R1.' }, ['R1', 'R2', 'R3', 'R4'])),
  pattern: v.optional(
    text({ description: 'A regular expression for read 1, whose named groups are fields.', value: 'REGEX' }),
  ),
  pattern2: v.optional(text({ description: 'The same for read 2.', value: 'REGEX' })),
  namePattern: v.optional(text({ description: "The same for the read's name.", value: 'REGEX' })),
  strand: v.optional(
    choice({ description: 'Where to search for flanks and patterns. By default, forward.' }, [
      'forward',
      'reverse',
      'both',
    ]),
  ),
  sampleFrom: v.optional(
    choice({ description: "Name each read's sample after its file or its folder." }, ['file', 'folder']),
  ),
  mates: v.optional(
    choice({ description: 'Where mates are: found by name, in the files as ordered, in one file, or nowhere.' }, [
      'auto',
      'ordered',
      'interleaved',
      'none',
    ]),
  ),
  ignoreReadNames: toggle({ description: 'Pair mates by position even if their names differ.' }),
  trimStart: bases('Cut this many bases off the start of each read.'),
  trimEnd: bases('Cut this many bases off the end of each read.'),
  trimQuality: quality('Cut off the end of each read where it falls below this quality.'),
  truncate: bases('Shorten each read to this length.'),
  maskQuality: quality('Turn bases below this quality into N.'),
  minMeanQuality: v.optional(decimal({ description: 'Drop reads with a lower mean quality.', value: 'Q' }, 0, 93)),
  minQuality: quality('Drop reads with any base below this quality.'),
  maxN: bases('Drop reads with more unknown bases.'),
  minLength: bases('Drop reads with a shorter barcode or, without one, a shorter sequence.'),
  maxLength: bases('Drop reads with a longer barcode or, without one, a longer sequence.'),
  maxHomopolymer: bases('Drop reads with a longer run of one base.'),
  filterOn: v.optional(
    names({ description: 'What filters look at: fields, R1, R2, reads or sequence. By default, the fields.' }),
  ),
  dropFailed: toggle({ description: "Drop reads that failed the sequencer's own filter." }),
  subsample: v.optional(decimal({ description: 'Keep about this share of the reads.', value: 'SHARE' }, 0, 1)),
  seed: v.optional(integer({ description: 'Chooses which reads --subsample keeps. By default, 0.' }, 0, 2 ** 32 - 1)),
  whitelistField: v.optional(
    text({ description: 'The field that --whitelist corrects. By default cell, or else the barcode.', value: 'NAME' }),
  ),
  whitelistColumn: v.optional(text({ description: 'The column of barcodes in --whitelist.', value: 'NAME' })),
  whitelistDistance: v.optional(
    integer({ description: 'Errors to correct against --whitelist. By default 1, unless it lists variants.' }, 0, 16),
  ),
  whitelistMetric: v.optional(
    choice({ description: 'How errors against --whitelist are counted. By default, hamming.' }, [
      'hamming',
      'levenshtein',
    ]),
  ),
  whitelistMargin: v.optional(
    integer({ description: 'How much further away every other listed barcode must be. By default, 1.' }, 0, 16),
  ),
  sampleDistance: v.optional(integer({ description: 'Mismatches allowed in a sample index. By default, 1.' }, 0, 16)),
};

/** The lists that fields are corrected against. */
export const extractionInputs: Operation['extraInputs'] = {
  whitelist: { description: 'Known barcodes. Reads are corrected to them, or dropped.', required: false },
  samples: { description: "A sheet of samples and their indexes, which names each read's sample.", required: false },
};

export type ExtractionOptions = Partial<v.InferOutput<v.ObjectSchema<typeof extractionOptions, undefined>>>;

/** Whether the options ask for anything beyond finding each read's mates. */
export function asksForExtraction(options: ExtractionOptions): boolean {
  return (Object.keys(extractionOptions) as (keyof ExtractionOptions)[]).some(
    (key) => key !== 'mates' && key !== 'ignoreReadNames' && options[key] !== undefined && options[key] !== false,
  );
}
