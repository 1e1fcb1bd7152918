import { once } from '../formats/reads/read-batch.js';
import { joinSpans, type Spans, spansOf } from '../formats/reads/spans.js';
import { type Bases, joinBases } from './bases.js';
import type { Reads, Step } from './reads.js';

export interface FilterSettings {
  minMeanQuality?: number;
  minQuality?: number;
  maskQuality?: number;
  maxN?: number;
  minLength?: number;
  maxLength?: number;
  maxHomopolymer?: number;
}

/** Picks the stretches of each fragment that a filter looks at. */
export type Scope = (reads: Reads) => Bases[];

const LETTER_N = 78;
const IS_UNKNOWN = new Uint8Array(256).fill(1);
for (const byte of Buffer.from('ACGTUacgtu')) IS_UNKNOWN[byte] = 0;

/** Turns the bases below a quality into N, in `fields` and in what is left of the reads. */
export function maskBases(threshold: number, fields: string[]): Step {
  return (reads) => {
    const masked = (bases: Bases): Bases => ({
      qualities: bases.qualities,
      sequences: once(() => {
        const { bytes, starts, ends } = reads.needQualities(bases, '--mask-quality');
        const column = joinSpans([bases.sequences()]);
        for (let row = 0; row < reads.size; row++) {
          for (let at = starts[row], to = column.offsets[row]; at < ends[row]; at++, to++) {
            if (bytes[at] < 33 + threshold) column.bytes[to] = LETTER_N;
          }
        }
        return spansOf(column);
      }),
    });
    for (const [label, bases] of reads.templates) reads.templates.set(label, masked(bases));
    for (const [field, bases] of reads.fields) if (fields.includes(field)) reads.fields.set(field, masked(bases));
  };
}

/** Each stretch in scope must have a length within the limits. */
export function filterLengths({ minLength = 0, maxLength = Infinity }: FilterSettings, scope: Scope): Step {
  return (reads) => {
    for (const { starts, ends } of scope(reads).map((bases) => bases.sequences())) {
      reads.drop('tooShort', (row) => ends[row] - starts[row] < minLength);
      reads.drop('tooLong', (row) => ends[row] - starts[row] > maxLength);
    }
  };
}

/** Tests the stretches in scope joined end to end. */
export function filterBases({ minMeanQuality, minQuality, maxN, maxHomopolymer }: FilterSettings, scope: Scope): Step {
  return (reads) => {
    const parts = scope(reads);
    if (parts.length === 0) return;
    const bases = joinBases(parts);
    if (minMeanQuality !== undefined) {
      const qualities = reads.needQualities(bases, '--min-mean-quality');
      reads.drop('lowMeanQuality', (row) => meanQuality(qualities, row) < minMeanQuality);
    }
    if (minQuality !== undefined) {
      const qualities = reads.needQualities(bases, '--min-quality');
      reads.drop('lowBaseQuality', (row) => lowestQuality(qualities, row) < minQuality);
    }
    if (maxN !== undefined) {
      const sequences = bases.sequences();
      reads.drop('tooManyUnknown', (row) => countUnknown(sequences, row) > maxN);
    }
    if (maxHomopolymer !== undefined) {
      const sequences = bases.sequences();
      reads.drop('longHomopolymer', (row) => longestRun(sequences, row) > maxHomopolymer);
    }
  };
}

function meanQuality({ bytes, starts, ends }: Spans, row: number): number {
  let sum = 0;
  for (let at = starts[row]; at < ends[row]; at++) sum += bytes[at] - 33;
  return sum / Math.max(1, ends[row] - starts[row]);
}

function lowestQuality({ bytes, starts, ends }: Spans, row: number): number {
  let lowest = 255;
  for (let at = starts[row]; at < ends[row]; at++) if (bytes[at] < lowest) lowest = bytes[at];
  return lowest - 33;
}

function countUnknown({ bytes, starts, ends }: Spans, row: number): number {
  let count = 0;
  for (let at = starts[row]; at < ends[row]; at++) count += IS_UNKNOWN[bytes[at]];
  return count;
}

/** Unknown bases make no run. The loop has no branch on the bases, which no processor could predict. */
function longestRun({ bytes, starts, ends }: Spans, row: number): number {
  let longest = 0;
  for (let at = starts[row], run = 0, previous = 0; at < ends[row]; at++) {
    const base = bytes[at] | 32;
    run = ((run & (((base ^ previous) - 1) >> 31)) + 1) & (IS_UNKNOWN[base] - 1);
    longest += (longest - run) >>> 31;
    previous = base;
  }
  return longest;
}
