import { HamtileError } from '../errors.js';
import { findWithEdits } from './flank-edits.js';
import type { Matcher } from './matcher.js';
import { type ByteSet, Motif } from './motif.js';

export interface FlankSettings {
  leftFlank?: string;
  rightFlank?: string;
  /** Errors allowed in each flank. */
  flankErrors?: number;
  flankIndels?: boolean;
  /** The barcode's length: `20`, `18-22` or `18-`. */
  between?: string;
}

const MAX_FLANK_LENGTH = 256;
const IUPAC: Record<string, string> = {
  ...{ A: 'A', C: 'C', G: 'G', T: 'TU', U: 'TU', R: 'AG', Y: 'CTU', S: 'CG', W: 'ATU', K: 'GTU', M: 'AC' },
  ...{ B: 'CGTU', D: 'AGTU', H: 'ACTU', V: 'ACG' },
};

/** Where a flank can meet the barcode: pairs of a place and its errors, in ascending order of place. */
class Borders {
  readonly values: number[] = [];
  length = 0;

  readonly add = (place: number, cost: number): void => {
    this.values[this.length++] = place;
    this.values[this.length++] = cost;
  };

  reverse(): void {
    const { values } = this;
    for (let low = 0, high = this.length - 2; low < high; low += 2, high -= 2) {
      [values[low], values[low + 1], values[high], values[high + 1]] = [
        values[high],
        values[high + 1],
        values[low],
        values[low + 1],
      ];
    }
  }
}

/** Finds the barcode between flanks: with the fewest errors, then furthest left, then shortest. */
export class FlankMatcher implements Matcher {
  readonly fields = ['barcode'];
  readonly captures = new Int32Array(2);
  readonly #left: Motif | null;
  readonly #right: Motif | null;
  readonly #errors: number;
  readonly #hasIndels: boolean;
  readonly #shortest: number;
  readonly #longest: number;
  readonly #starts = new Borders();
  readonly #ends = new Borders();

  constructor(settings: FlankSettings) {
    this.#errors = settings.flankErrors ?? 0;
    this.#hasIndels = settings.flankIndels ?? false;
    this.#left = parseFlank(settings.leftFlank, '--left-flank', this.#errors);
    this.#right = parseFlank(settings.rightFlank, '--right-flank', this.#errors);
    [this.#shortest, this.#longest] = parseRange(settings.between ?? '1-');
  }

  match(bytes: Uint8Array, start: number, end: number): number {
    // Most reads have exact flanks, which are quicker to find and cannot be bettered.
    const exact =
      this.#left && this.#right
        ? this.#firstExactPair(this.#left, this.#right, bytes, start, end)
        : this.#search(bytes, start, end, 0);
    return exact === 0 || this.#errors === 0 ? exact : this.#search(bytes, start, end, this.#errors);
  }

  /** Without errors the first pair that fits is the best, so the rest of the read is not looked at. */
  #firstExactPair(left: Motif, right: Motif, bytes: Uint8Array, start: number, end: number): number {
    let to = -1;
    for (let at = left.nextExact(bytes, start, end); at >= 0; at = left.nextExact(bytes, at + 1, end)) {
      const from = at + left.length;
      if (to < from + this.#shortest) to = right.nextExact(bytes, from + this.#shortest, end);
      if (to < 0) break;
      if (to - from <= this.#longest) return this.#capture(from, to, 0);
    }
    return -1;
  }

  #search(bytes: Uint8Array, start: number, end: number, errors: number): number {
    const starts = this.#starts;
    const ends = this.#ends;
    if (this.#left) {
      this.#find(this.#left, bytes, start, end - this.#shortest, errors, starts);
      if (starts.length === 0) return -1;
    }
    if (!this.#right) {
      const best = cheapest(starts);
      return this.#capture(
        starts.values[best],
        Math.min(end, starts.values[best] + this.#longest),
        starts.values[best + 1],
      );
    }
    this.#find(this.#right, bytes, (this.#left ? starts.values[0] : start) + this.#shortest, end, errors, ends);
    if (ends.length === 0) return -1;
    if (this.#left) return this.#bestPair(errors);
    const best = cheapest(ends);
    return this.#capture(Math.max(start, ends.values[best] - this.#longest), ends.values[best], ends.values[best + 1]);
  }

  #find(flank: Motif, bytes: Uint8Array, start: number, end: number, errors: number, borders: Borders): void {
    const isLeft = borders === this.#starts;
    borders.length = 0;
    if (this.#hasIndels && errors > 0) {
      findWithEdits(flank, bytes, [start, end], errors, !isLeft, borders.add);
      if (!isLeft) borders.reverse();
      return;
    }
    for (let at = flank.nextCandidate(bytes, start, end, errors); at >= 0; ) {
      const cost = errors === 0 && flank.length <= 32 ? 0 : flank.mismatches(bytes, at, errors);
      if (cost <= errors) borders.add(isLeft ? at + flank.length : at, cost);
      at = flank.nextCandidate(bytes, at + 1, end, errors);
    }
  }

  /** One sweep for each number of errors in the right flank keeps the time linear in the number of borders. */
  #bestPair(errors: number): number {
    const starts = this.#starts.values;
    const ends = this.#ends.values;
    const { captures } = this;
    let best = -1;
    for (let endCost = 0; endCost <= errors; endCost++) {
      for (let left = 0, right = 0; left < this.#starts.length; left += 2) {
        const start = starts[left];
        while (right < this.#ends.length && (ends[right + 1] !== endCost || ends[right] - start < this.#shortest)) {
          right += 2;
        }
        if (right === this.#ends.length) break;
        const cost = starts[left + 1] + endCost;
        const isBetter = best < 0 || cost < best || (cost === best && start < captures[0]);
        if (isBetter && ends[right] - start <= this.#longest) best = this.#capture(start, ends[right], cost);
      }
    }
    return best;
  }

  #capture(start: number, end: number, cost: number): number {
    this.captures[0] = start;
    this.captures[1] = end;
    return cost;
  }
}

function cheapest({ values, length }: Borders): number {
  let best = 0;
  for (let index = 2; index < length; index += 2) if (values[index + 1] < values[best + 1]) best = index;
  return best;
}

function parseFlank(given: string | undefined, flag: string, errors: number): Motif | null {
  if (given === undefined) return null;
  const letters = [...given.trim().toUpperCase()];
  const wrong = letters.find((letter) => letter !== 'N' && !(letter in IUPAC));
  if (wrong) throw new HamtileError('usage', `${flag}: "${wrong}" is not a base. Use A, C, G, T or an IUPAC code.`);
  if (letters.length > MAX_FLANK_LENGTH) {
    throw new HamtileError('usage', `${flag}: a flank has at most ${MAX_FLANK_LENGTH} bases. Give its inner end.`);
  }
  if (letters.length <= errors) {
    const cause = `${letters.length} bases with ${errors} errors would match anywhere`;
    throw new HamtileError('usage', `${flag}: ${cause}. Give a longer flank, or lower --flank-errors.`);
  }
  return new Motif(letters.map(baseSet));
}

/** N in a flank stands for anything, while N in a read is an error against any other letter. */
export function baseSet(letter: string): ByteSet {
  const set = new Uint8Array(256).fill(letter === 'N' ? 1 : 0);
  const bases = IUPAC[letter] ?? '';
  for (const byte of Buffer.from(bases + bases.toLowerCase())) set[byte] = 1;
  return set;
}

export function parseRange(range: string): [number, number] {
  const parts = /^(\d{1,9})(?:(-)(\d{1,9})?)?$/.exec(range.replaceAll(' ', ''));
  const shortest = Number(parts?.[1]);
  const longest = parts?.[2] ? Number(parts[3] ?? 2 ** 29) : shortest;
  if (shortest <= longest) return [shortest, longest];
  throw new HamtileError('usage', `--between "${range}" is not a length or a range. Write 20, 18-22 or 18-.`);
}
