import { holdsReads } from '../../formats/reads/formats.js';
import type { TextColumn } from '../../sequences/rows.js';
import type { InputSummary } from '../../summary.js';
import type { InputOptions } from '../options/input-options.js';

const SAMPLE_READS = 500;
/** Fewer reads than this can agree by descent alone. */
const FEWEST_READS = 20;
/** Few barcodes are as long as this, and few sequencing runs are shorter. */
const LONG_READ = 50;
/** The spacers inside barcodes are shorter. */
const FLANK = /[ACGT]{8,}/;
const CONSTANT_SHARE = 0.9;

/** Those with which the user says what part of a read is meant. */
const CHOOSERS = [
  'column',
  'readStructure',
  'leftFlank',
  'rightFlank',
  'pattern',
  'pattern2',
  'trimStart',
  'trimEnd',
  'truncate',
] as const;

/** Where a sequencer's reads are taken whole, and the first of them seem to hold more than a barcode. */
export function wholeReadsWarning(input: InputSummary, first: TextColumn, options: InputOptions): string | undefined {
  const areWhole = input.column === 'sequence' && CHOOSERS.every((key) => options[key] === undefined);
  if (!areWhole || !holdsReads(input) || input.format === 'fasta') return undefined;
  const sign = signOfMore(first);
  return (
    sign &&
    `whole reads are taken for barcodes, although ${sign}. Cut the barcode out with --read-structure, with ` +
      '--left-flank and --right-flank, or with --pattern. If whole reads are meant, set --column sequence.'
  );
}

function signOfMore({ bytes, offsets }: TextColumn): string | undefined {
  const size = Math.min(SAMPLE_READS, offsets.length - 1);
  const reads = Array.from({ length: size }, (_, row) => bytes.subarray(offsets[row], offsets[row + 1]));
  const median = reads.map(({ length }) => length).sort((a, b) => a - b)[size >> 1];
  if (median >= LONG_READ) return `they have about ${median} bases`;
  if (size < FEWEST_READS) return undefined;
  const isConstant = (base: string, at: number): boolean =>
    reads.filter((read) => read[at] === base.charCodeAt(0)).length >= CONSTANT_SHARE * size;
  const shared = Array.from({ length: median }, (_, at) => [...'ACGT'].find((base) => isConstant(base, at)) ?? 'N');
  // Reads that agree everywhere are those of one clone.
  const flank = shared.includes('N') ? FLANK.exec(shared.join('')) : null;
  return flank ? `nearly all have ${flank[0]} from base ${flank.index + 1} on` : undefined;
}
