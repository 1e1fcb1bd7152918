import * as v from 'valibot';
import { flagOf } from '../../operations/options/describe-options.js';
import { integer, text, toggle } from '../../operations/options/option.js';
import { MAX_LENGTH } from '../../sequences/packed.js';
import { Faults } from '../faults.js';

const position = (description: string, fallback: number) =>
  v.optional(integer({ description }, 0, MAX_LENGTH), fallback);
const least = (description: string, fallback: number) => v.optional(integer({ description }, 0), fallback);
const on = (description: string) => v.optional(toggle({ description }).wrapped, true);
const pattern = (description: string, fallback: string) =>
  v.optional(v.pipe(text({ description, value: 'REGEX' }), v.check(compiles, 'Give a regular expression.')), fallback);

export const settingsSchema = v.strictObject({
  r1Start: position('The first base of read 1 to use, counted from 0.', 0),
  r1End: position('The base of read 1 after the last one to use.', 32),
  r2Start: position('The same for read 2, whose bases follow those of read 1.', 0),
  r2End: position('The base of read 2 after the last one to use.', 20),
  sourceRegex: pattern("Its first group finds the source in read 1's file name. Sources are counted apart.", '(.+?)_'),
  filterBySampleinfoSsi: toggle({ description: 'In each file, keep only the index of the tube that its name gives.' }),
  ourtubeRegex: pattern("Its first group finds that tube in read 1's file name.", '.+?-(.+?)_'),
  aggregateMinReads: least('Drop sequences with fewer reads in their source.', 1),
  maxRepeats: v.optional(integer({ description: 'Drop sequences with a longer run of one base.' }, 1), 7),
  maxNBases: least('Drop sequences with more unknown bases.', 0),
  vbcReadStart: position('Where the viral barcode starts in the joined sequence.', 0),
  vbcReadEnd: position('Where it ends.', 30),
  spikeseqStart: position('Where the mark of a spike-in starts.', 24),
  spikeseqEnd: position('Where it ends.', 32),
  libtagStart: position('Where the library tag starts.', 30),
  libtagEnd: position('Where it ends.', 32),
  umiStart: position('Where the UMI starts.', 32),
  umiEnd: position('Where it ends.', 44),
  ssiStart: position('Where the sample index starts.', 44),
  ssiEnd: position('Where it ends.', 52),
  spikeseq: v.optional(
    v.pipe(text({ description: 'The mark of a spike-in.', value: 'BASES' }), v.regex(/^[ACGT]+$/i, 'Give bases.')),
    'CGTCAGTC',
  ),
  realRegex: pattern('The library tag of a real barcode.', '[TC][TC]$'),
  loneRegex: pattern('The library tag of an L1 barcode.', '[AG][AG]$'),
  useLibtag: on('Tell types by the library tag. Without this, all but spike-ins are real.'),
  filterByLibtag: on('Drop sequences with any other library tag. Without this, they are real.'),
  useLone: on('Recognise L1 barcodes and sites. Without this, there are no anomalies.'),
  includeLone: toggle({ description: 'Keep the L1 barcodes of target-lone sites.' }),
  collapseMinReads: least("Drop a brain's sequences with fewer reads before collapsing.", 2),
  maxMismatch: position('Barcodes of one brain within this Hamming distance are linked.', 3),
  injMinReads: least('The reads that a sequence needs to count in an injection site.', 2),
  targetMinReads: least('The reads that a sequence needs to count in a target site.', 2),
  injMinUmi: least('The UMIs that a barcode needs in an injection site.', 10),
  targetMinUmi: least('The UMIs that a barcode needs in at least one target.', 2),
  targetMinUmiAbsolute: least('The UMIs that a barcode needs in each target.', 1),
  useTargetNegative: toggle({ description: "Raise --target-min-umi to the brain's highest target-negative count." }),
  useTargetWaterControl: toggle({ description: 'Raise it likewise to the highest target-water-control count.' }),
  requireInjection: on("Keep only barcodes that are in one of the brain's injection sites."),
  includeInjection: on('Put injection sites in the matrices.'),
  includeControls: on('Add the control samples to every brain.'),
});

export type Settings = v.InferOutput<typeof settingsSchema>;

/** The most bases of each field. All but the barcode are compared as one number or one word. */
const FIELD_LIMITS = { vbcRead: MAX_LENGTH, spikeseq: 32, libtag: 15, umi: 32, ssi: 15 };
export type FieldName = keyof typeof FIELD_LIMITS;

export function fieldLength(settings: Settings, field: FieldName | 'r1' | 'r2'): number {
  return settings[`${field}End`] - settings[`${field}Start`];
}

/** Checks the settings against each other. */
export function checkLayout(settings: Settings): void {
  const faults = new Faults();
  const joined = fieldLength(settings, 'r1') + fieldLength(settings, 'r2');
  const limits = { r1: MAX_LENGTH / 2, r2: MAX_LENGTH / 2, ...FIELD_LIMITS };
  for (const field of Object.keys(limits) as (keyof typeof limits)[]) {
    const [start, end, length] = [flagOf(`${field}Start`), flagOf(`${field}End`), fieldLength(settings, field)];
    if (length < 1 || length > limits[field]) {
      faults.add('', `${end} must be 1 to ${limits[field]} past ${start}, not ${length}.`);
    } else if (field in FIELD_LIMITS && settings[`${field}End`] > joined) {
      faults.add(
        '',
        `${end} is past the ${joined} bases that the reads give. Lower it, or raise --r1-end or --r2-end.`,
      );
    }
  }
  if (settings.spikeseq.length !== fieldLength(settings, 'spikeseq')) {
    faults.add('', '--spikeseq must have as many bases as lie between --spikeseq-start and --spikeseq-end.');
  }
  faults.throwIfAny('usage');
}

function compiles(source: string): boolean {
  try {
    return Boolean(new RegExp(source));
  } catch {
    return false;
  }
}
