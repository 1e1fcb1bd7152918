import { editsToFit } from './edits-to-fit.js';

const WORD = 5;

/**
 * The share of the shorter sequence, in percent, that is left after the edits that fit it into the other. Bases that
 * hang over cost nothing, so one indel in a truncated read is one edit.
 */
export function alignmentScore(a: string, b: string): number {
  const length = Math.min(a.length, b.length);
  const edits = Math.min(
    a.length === length ? editsToFit(a, b) : Infinity,
    b.length === length ? editsToFit(b, a) : Infinity,
  );
  return (100 * (length - edits)) / length;
}

/** A scrap of a read fits into anything, so it says nothing about a target more than a third longer. */
export function isLongEnough(length: number, targetLength: number): boolean {
  return 4 * length >= 3 * targetLength;
}

function words(sequence: string): Set<string> {
  const found = new Set<string>();
  for (let at = 0; at + WORD <= sequence.length; at++) found.add(sequence.slice(at, at + WORD));
  return found;
}

/** Aligns sequences to the targets that share the most words with them. Among equals, the earlier target is tried. */
export class Aligner {
  readonly #targets: string[];
  readonly #holders = new Map<string, number[]>();
  /** The words that each target shares with the sequence at hand. All 0 between calls. */
  readonly #shared: Uint32Array;
  /** Room for the targets that share any. */
  readonly #found: Uint32Array;

  constructor(targets: string[]) {
    this.#targets = targets;
    this.#shared = new Uint32Array(targets.length);
    this.#found = new Uint32Array(targets.length);
    for (const [index, target] of targets.entries()) {
      for (const word of words(target)) {
        if (!this.#holders.get(word)?.push(index)) this.#holders.set(word, [index]);
      }
    }
  }

  /** The candidates that have the best score, by their places among the targets. */
  align(sequence: string, candidates: number): { targets: number[]; score: number } {
    let best: { targets: number[]; score: number } = { targets: [], score: 0 };
    for (const index of this.#candidates(sequence, candidates)) {
      const score = alignmentScore(sequence, this.#targets[index]);
      if (score > best.score) best = { targets: [], score };
      if (score === best.score) best.targets.push(index);
    }
    return best;
  }

  /** Keeps the leaders in order as it goes, since nearly all targets that share a word share just one. */
  #candidates(sequence: string, most: number): number[] {
    const [shared, found] = [this.#shared, this.#found];
    let size = 0;
    for (const word of words(sequence)) {
      for (const index of this.#holders.get(word) ?? []) if (shared[index]++ === 0) found[size++] = index;
    }
    const leads = (a: number, b: number): boolean => shared[a] > shared[b] || (shared[a] === shared[b] && a < b);
    const leaders: number[] = [];
    for (let at = 0; at < size; at++) {
      const index = found[at];
      if (leaders.length === most && !leads(index, leaders[most - 1])) continue;
      if (!isLongEnough(sequence.length, this.#targets[index].length)) continue;
      let place = Math.min(leaders.length, most - 1);
      for (; place > 0 && leads(index, leaders[place - 1]); place--) leaders[place] = leaders[place - 1];
      leaders[place] = index;
    }
    for (let at = 0; at < size; at++) shared[found[at]] = 0;
    return leaders;
  }
}
