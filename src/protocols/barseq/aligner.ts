import { editCost } from '../bulk/edit-cost.js';

const WORD = 5;
const UNIT_COSTS = { insert: 1, remove: 1, replace: 1 };

/**
 * The share of the shorter sequence, in percent, that is left after the edits that fit it into the other. Bases that
 * hang over cost nothing, so one indel in a truncated read is one edit.
 */
export function alignmentScore(a: string, b: string): number {
  const length = Math.min(a.length, b.length);
  const edits = Math.min(
    a.length === length ? editCost(a, b, UNIT_COSTS, true) : Infinity,
    b.length === length ? editCost(b, a, UNIT_COSTS, true) : Infinity,
  );
  return (100 * (length - edits)) / length;
}

/** A scrap of a read fits into anything, so it says nothing about a target more than a third longer. */
export function isLongEnough(length: number, targetLength: number): boolean {
  return 4 * length >= 3 * targetLength;
}

function words(sequence: string): Set<string> {
  return new Set(Array.from({ length: sequence.length - WORD + 1 }, (_, at) => sequence.slice(at, at + WORD)));
}

/** Aligns sequences to the targets that share the most words with them. Among equals, the earlier target is tried. */
export class Aligner {
  readonly #targets: string[];
  readonly #holders = new Map<string, number[]>();
  /** The words that each target shares with the sequence at hand. All 0 between calls. */
  readonly #shared: Uint32Array;

  constructor(targets: string[]) {
    this.#targets = targets;
    this.#shared = new Uint32Array(targets.length);
    for (const [index, target] of targets.entries()) {
      for (const word of words(target)) {
        if (!this.#holders.get(word)?.push(index)) this.#holders.set(word, [index]);
      }
    }
  }

  /** The candidates that have the best score, by their places among the targets. */
  align(sequence: string, candidates: number): { targets: number[]; score: number } {
    const shared = this.#shared;
    const found: number[] = [];
    for (const word of words(sequence)) {
      for (const index of this.#holders.get(word) ?? []) if (shared[index]++ === 0) found.push(index);
    }
    const byShared: number[][] = [];
    for (const index of found) {
      if (isLongEnough(sequence.length, this.#targets[index].length)) {
        byShared[shared[index]] ??= [];
        byShared[shared[index]].push(index);
      }
      shared[index] = 0;
    }
    let best: { targets: number[]; score: number } = { targets: [], score: 0 };
    for (let level = byShared.length - 1, left = candidates; level > 0 && left > 0; level--) {
      for (const index of Uint32Array.from(byShared[level] ?? [])
        .sort()
        .subarray(0, left)) {
        const score = alignmentScore(sequence, this.#targets[index]);
        if (score > best.score) best = { targets: [], score };
        if (score === best.score) best.targets.push(index);
        left--;
      }
    }
    return best;
  }
}
