import { setImmediate } from 'node:timers/promises';
import { type Extent, heapBytes, STAGE_BYTES } from '../bulk/room.js';
import { neighbours, total } from '../bulk/sequence-counts.js';
import type { Run } from '../run.js';
import { Aligner, isLongEnough } from './aligner.js';

/** The targets that fit a sequence best, and equally well. */
export interface Hit {
  targets: string[];
  mismatches?: number;
  score?: number;
}

const ALIGNMENTS_BETWEEN_CHECKS = 1024;

/**
 * The nearest targets of each sequence that has any within `distance`. With `slide`, the shorter of two is compared
 * with every stretch of the longer.
 */
export async function mismatchHits(
  run: Run,
  sequences: string[],
  targets: string[],
  distance: number,
  slide = false,
): Promise<Map<string, Hit>> {
  const lengthsOf = (all: string[]): number[] => (slide ? [...new Set(all.map(({ length }) => length))] : []);
  const sides: Side[] = [
    { sequences, lengths: lengthsOf(targets), isUsable: () => true },
    { sequences: targets, lengths: lengthsOf(sequences), isUsable: isLongEnough },
  ];
  const bytes = total(sides.map((side) => heapBytes(stretchExtent(side), STAGE_BYTES.map)));
  run.heap.require(bytes, `Matching ${sequences.length.toLocaleString('en-US')} sequences`);
  const [left, right] = sides.map(stretches);
  const rows = (owners: Map<string, string[]>): [string, number][] => [...owners.keys()].map((one) => [one, 1]);
  const hits = new Map<string, Hit>();
  for await (const { a, b, distance: mismatches } of neighbours(run, { distance }, rows(left), rows(right))) {
    for (const sequence of left.get(a) ?? []) {
      for (const target of right.get(b) ?? []) {
        if (a.length < Math.min(sequence.length, target.length)) continue;
        const hit = hits.get(sequence);
        if (mismatches < (hit?.mismatches ?? Infinity)) hits.set(sequence, { targets: [target], mismatches });
        else if (mismatches === hit?.mismatches && !hit.targets.includes(target)) hit.targets.push(target);
      }
    }
  }
  return hits;
}

/** Sequences, and the lengths of those that they are compared with. */
interface Side {
  sequences: string[];
  lengths: number[];
  isUsable: typeof isLongEnough;
}

function stretchLengths({ length: whole }: string, { lengths, isUsable }: Side): number[] {
  return [whole, ...lengths.filter((length) => length < whole && isUsable(length, whole))];
}

function stretchExtent(side: Side): Extent {
  const extent = { sequences: 0, bases: 0 };
  for (const sequence of side.sequences) {
    for (const length of stretchLengths(sequence, side)) extent.sequences += sequence.length - length + 1;
  }
  return extent;
}

/** Each sequence and its stretches of the given lengths, with the sequences that hold them. */
function stretches(side: Side): Map<string, string[]> {
  const owners = new Map<string, string[]>();
  for (const sequence of side.sequences) {
    for (const length of stretchLengths(sequence, side)) {
      for (let start = 0; start + length <= sequence.length; start++) {
        const stretch = sequence.slice(start, start + length);
        if (!owners.get(stretch)?.push(sequence)) owners.set(stretch, [sequence]);
      }
    }
  }
  return owners;
}

/** The best of each sequence's top candidates, whatever its score. */
export async function alignmentHits(
  run: Run,
  sequences: string[],
  targets: string[],
  candidates: number,
): Promise<Map<string, Hit>> {
  const hits = new Map<string, Hit>();
  if (candidates === 0) return hits;
  // The index of the targets' words has a number for each base.
  const indexBytes = 16 * total(targets.map(({ length }) => length));
  const bytes = indexBytes + heapBytes({ sequences: sequences.length, bases: 0 }, STAGE_BYTES.map);
  run.heap.require(bytes, `Aligning ${sequences.length.toLocaleString('en-US')} sequences`);
  const aligner = new Aligner(targets);
  for (const [done, sequence] of sequences.entries()) {
    if (done % ALIGNMENTS_BETWEEN_CHECKS === 0) {
      await setImmediate();
      run.context.signal?.throwIfAborted();
      run.context.onProgress?.({ stage: 'search', done, total: sequences.length });
    }
    const hit = aligner.align(sequence, candidates);
    if (hit.targets.length > 0) hits.set(sequence, hit);
  }
  return hits;
}
