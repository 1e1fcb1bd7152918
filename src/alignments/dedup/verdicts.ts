import type { Spans } from '../../formats/reads/spans.js';
import type { MoleculeTags } from './molecule-tags.js';

/** Why a record is not the one that stands for a molecule. The verdict for reason i is `-1 - i`. */
export const REASONS = [
  'duplicate',
  'unmapped',
  'secondaryAlignment',
  'lowMapq',
  'noUmi',
  'noCell',
  'noGene',
  'severalGenes',
  'rareUmi',
  'mateMissing',
] as const;

export const VERDICT = {
  ...(Object.fromEntries(REASONS.map((reason, index) => [reason, -1 - index])) as Record<
    (typeof REASONS)[number],
    number
  >),
  kept: -1 - REASONS.length,
  /** It takes the verdict on its mate, which is still to come. */
  follows: -2 - REASONS.length,
};

/** Records that wait to be written. */
export interface Block {
  /** Its `bytes` are empty while they are on disk. */
  records: Spans;
  /** The number of records before it in the file. */
  first: number;
  /** For each record: its entry in `OpenGroups` while its group is open, and then one of `VERDICT`. */
  verdicts: Int32Array;
  /** Where it has paired reads, for each record: its pair in `Mates` until its part there is done, else -1. */
  pairs?: Int32Array;
  /** Where all reads are kept. */
  tags?: MoleculeTags;
}

export function isSettled(verdict: number): boolean {
  return verdict < 0 && verdict !== VERDICT.follows;
}

/** Four times the furthest position, so that a coordinate a little off its reference is still nearest to it. */
export const REFERENCE_STEP = 2 ** 33;

/** A place in a sorted file as one number. Records without a reference come last. */
export function coordinate(reference: number, position: number): number {
  return reference < 0 ? Number.MAX_VALUE : reference * REFERENCE_STEP + position;
}
