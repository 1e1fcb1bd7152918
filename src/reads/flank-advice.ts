import { reverseComplement } from './bases.js';
import { FlankMatcher, type FlankSettings } from './flanks.js';
import type { Reads } from './reads.js';
import type { Strand } from './search.js';

const SAMPLE_READS = 500;
/** Long reads hold any short flank by chance, and would take long to search. */
const LONGEST_READ = 1000;

type Settings = FlankSettings & { flankRead?: string; strand?: Strand };

/** The first reads of each mate, as sequenced. */
export type ReadSample = Map<string, Buffer[]>;

export function sampleReads({ given, size }: Reads): ReadSample {
  const sample: ReadSample = new Map();
  for (const [label, bases] of given) {
    const { bytes, starts, ends } = bases.sequences();
    const copy = (row: number): Buffer =>
      Buffer.from(bytes.subarray(starts[row], ends[row] - starts[row] > LONGEST_READ ? starts[row] : ends[row]));
    sample.set(
      label,
      Array.from({ length: Math.min(size, SAMPLE_READS) }, (_, row) => copy(row)),
    );
  }
  return sample;
}

/** The one change of settings with which most of the sample has its flanks, if there is one. */
export function flankAdvice(sample: ReadSample, settings: Settings): string | undefined {
  const { leftFlank, rightFlank, between, flankRead = 'R1', strand = 'forward' } = settings;
  const strandOf = (label: string, isReverse = strand === 'reverse'): Buffer[] => readsOf(sample, label, isReverse);
  const reads = strandOf(flankRead);
  const fits = (bases: Buffer[], change: FlankSettings = {}): boolean =>
    barcodeLengths(bases, { ...settings, ...change }).length > bases.length / 2;
  // Then something else hid them, such as trimming.
  if (fits(reads)) return undefined;
  if (leftFlank && rightFlank && fits(reads, { leftFlank: rightFlank, rightFlank: leftFlank })) {
    return 'the flanks lie the other way round. Swap --left-flank and --right-flank';
  }
  const mate = [...sample.keys()].find((label) => label.startsWith('R') && fits(strandOf(label)));
  if (mate) return `the flanks are in ${mate}. Set --flank-read ${mate}`;
  if (fits(strandOf(flankRead, strand !== 'reverse'))) return 'the flanks are on the other strand. Set --strand both';
  const lengths = barcodeLengths(reads, { ...settings, between: undefined }).sort((a, b) => a - b);
  const median = lengths[lengths.length >> 1];
  if (!between || lengths.length <= reads.length / 2) return undefined;
  return `the flanks leave about ${median} bases for the barcode, and --between is ${between}. Correct it`;
}

/** Without `between` the shortest barcode wins, which is a stub wherever a barcode happens to hold the right flank. */
export function cutShortWarning(sample: ReadSample, settings: Settings): string | undefined {
  const { leftFlank, rightFlank, between, flankRead = 'R1', strand } = settings;
  if (!leftFlank || !rightFlank || between) return undefined;
  const reads = readsOf(sample, flankRead, strand === 'reverse');
  const lengths = barcodeLengths(reads, settings).sort((a, b) => a - b);
  const median = lengths[lengths.length >> 1];
  if (!(lengths[0] < median / 2)) return undefined;
  const matcher = new FlankMatcher(settings);
  const stubs = reads.filter(
    (read) => matcher.match(read, 0, read.length) >= 0 && matcher.captures[1] - matcher.captures[0] < median / 2,
  );
  if (barcodeLengths(stubs, { ...settings, between: `${median}` }).length === 0) return undefined;
  return `Some barcodes hold a flank themselves, and were cut short there. Most have about ${median} bases: give the length or a range in --between.`;
}

function readsOf(sample: ReadSample, label: string, isReverse: boolean): Buffer[] {
  return (sample.get(label) ?? []).map((read) => (isReverse ? flipped(read) : read));
}

function barcodeLengths(reads: Buffer[], settings: FlankSettings): number[] {
  const matcher = new FlankMatcher(settings);
  return reads.flatMap((read) =>
    matcher.match(read, 0, read.length) < 0 ? [] : matcher.captures[1] - matcher.captures[0],
  );
}

function flipped(read: Buffer): Buffer {
  const copy = Buffer.from(read);
  reverseComplement(copy, 0, copy.length);
  return copy;
}
