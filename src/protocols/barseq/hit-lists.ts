import { withRoom } from '../../sequences/arrays.js';
import { NONE } from '../../sequences/packed.js';

/** For each sequence, the targets that fit it best and equally well, as linked lists of their rows. */
export class HitLists {
  /** The mismatches or the score of each sequence's hits. */
  readonly figures: Float64Array;
  readonly #lasts: Uint32Array;
  /** Pairs of a target and the place of the pair before it. */
  #links = new Uint32Array(1024);
  #used = 0;

  constructor(size: number) {
    this.figures = new Float64Array(size);
    this.#lasts = new Uint32Array(size).fill(NONE);
  }

  has(sequence: number): boolean {
    return this.#lasts[sequence] !== NONE;
  }

  /** A target with another figure replaces those before it. */
  add(sequence: number, target: number, figure: number): void {
    this.#links = withRoom(this.#links, this.#used + 2, this.#used);
    this.#links[this.#used] = target;
    this.#links[this.#used + 1] = figure === this.figures[sequence] ? this.#lasts[sequence] : NONE;
    this.#lasts[sequence] = this.#used;
    this.figures[sequence] = figure;
    this.#used += 2;
  }

  targetsOf(sequence: number): number[] {
    const targets = new Set<number>();
    for (let at = this.#lasts[sequence]; at !== NONE; at = this.#links[at + 1]) targets.add(this.#links[at]);
    return [...targets];
  }
}
