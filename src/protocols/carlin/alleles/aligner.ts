import { MAX_LENGTH } from '../../../sequences/packed.js';
import { SCORE_SCALE, type TargetArray } from '../array.js';
import { type Columns, DELETED, SMALL_BIT } from './columns.js';

// Global alignment in which a gap costs what the positions of its ends do, whatever its length.
//
// Cell (j, k) is for j bases of the read and k of the reference, and has three scores: the best that ends in a pair, in
// a deletion and in an insertion. Only a band of diagonals k - j is filled: those between the two corners, and `reach`
// more on each side. A path that leaves the band pairs `reach + 1` bases fewer than the shorter sequence has. So a
// score above that bound is the best of all, and its ties are the full matrix's too. Otherwise the score says how wide
// a band is enough.

const [PAIR, DELETION, INSERTION] = [0, 1, 2];
const STATES = 3;
const NEVER = -(2 ** 29);
const FIRST_REACH = 4;
/** A consensus can have a base in every column of an insert's alignment. */
const LONGEST_READ = 2 * MAX_LENGTH;

export interface Alignment {
  score: number;
  columns: Columns;
}

/** Reads of one length that come in byte order are quickest: the rows of a shared start are kept. */
export class Aligner {
  readonly #reference: Uint8Array;
  readonly #open: Int32Array;
  readonly #close: Int32Array;
  readonly #match: number;
  readonly #cheapestGap: number;
  /** By the code of a read's base: the score of pairing it with each position. */
  readonly #pairScores: Int32Array[];
  readonly #read = new Uint8Array(LONGEST_READ);
  readonly #columns: Buffer;
  /** Row j has the cells of the diagonals from `#low` to `#high`, and then one that no path reaches. */
  #cells = new Int32Array(0);
  #length = -1;
  #reach = 0;
  #low = 0;
  #high = 0;

  constructor({ reference, open, close, definition }: TargetArray) {
    const [match, mismatch] = [definition.match, definition.mismatch].map((score) => Math.round(SCORE_SCALE * score));
    this.#reference = Buffer.from(reference);
    [this.#open, this.#close, this.#match] = [open, close, match];
    this.#cheapestGap = Math.min(...open);
    this.#pairScores = Array.from({ length: 128 }, (_, code) =>
      open.map((_, position) => (this.#reference[position - 1] === code ? match : mismatch)),
    );
    this.#columns = Buffer.alloc(LONGEST_READ + reference.length);
  }

  /** `read` is capital letters, at most `LONGEST_READ` of them. */
  align(read: Uint8Array): Alignment {
    const { length } = read;
    const size = this.#reference.length;
    let shared = 0;
    if (length === this.#length) while (shared < length && read[shared] === this.#read[shared]) shared++;
    this.#read.set(read);
    this.#length = length;
    // A band that an odd read has widened is not worth keeping.
    const usualReach = FIRST_REACH + (Math.abs(size - length) >> 2);
    const keptWork = (length - shared) * (this.#high - this.#low);
    if (shared > 0 && keptWork <= length * (Math.abs(size - length) + 2 * usualReach)) this.#fillRows(shared + 1);
    else this.#fillBand(usualReach);
    const ceiling = this.#match * Math.min(length, size) - this.#cheapestGap;
    const enough = Math.floor((ceiling - this.#bestEnd().score) / this.#match);
    if (enough > this.#reach) this.#fillBand(enough);
    const { score, state } = this.#bestEnd();
    return { score: score / SCORE_SCALE, columns: this.#traceBack(state) };
  }

  #cellAt(j: number, k: number): number {
    return STATES * (j * (this.#high - this.#low + 2) + k - j - this.#low);
  }

  #fillBand(reach: number): void {
    const [length, size] = [this.#length, this.#reference.length];
    this.#reach = reach;
    this.#low = Math.max(-length, Math.min(0, size - length) - reach);
    this.#high = Math.min(size, Math.max(0, size - length) + reach);
    const needed = STATES * (length + 1) * (this.#high - this.#low + 2);
    if (needed > this.#cells.length) this.#cells = new Int32Array(2 * needed);
    const cells = this.#cells.fill(NEVER, 0, this.#cellAt(0, this.#high + 2));
    cells[this.#cellAt(0, 0) + PAIR] = 0;
    for (let k = 1; k <= this.#high; k++) cells[this.#cellAt(0, k) + DELETION] = -this.#open[0];
    this.#fillRows(1);
  }

  /** `| 0` spares the checks for overflow. */
  #fillRows(firstRow: number): void {
    const cells = this.#cells;
    const open = this.#open;
    const close = this.#close;
    const stride = STATES * (this.#high - this.#low + 2);
    for (let j = firstRow; j <= this.#length; j++) {
      const pairScores = this.#pairScores[this.#read[j - 1]];
      const first = Math.max(1, j + this.#low);
      const last = Math.min(this.#reference.length, j + this.#high);
      let at = this.#cellAt(j, first);
      let pair = NEVER;
      let deletion = NEVER;
      let insertion = NEVER;
      if (j + this.#low <= 0) {
        insertion = -open[0] | 0;
        cells[at - 3] = cells[at - 2] = NEVER;
        cells[at - 1] = insertion;
      }
      let above = at - stride;
      let abovePair = cells[above];
      let aboveDeletion = cells[above + 1];
      let aboveInsertion = cells[above + 2];
      let closeBefore = close[first - 1];
      for (let k = first; k <= last; k++) {
        const opening = open[k];
        const closing = close[k];
        deletion = Math.max((pair - opening) | 0, insertion, deletion);
        const closed = Math.max((aboveDeletion - closeBefore) | 0, (aboveInsertion - closing) | 0);
        pair = (Math.max(abovePair, closed) + pairScores[k]) | 0;
        above = (above + 3) | 0;
        abovePair = cells[above];
        aboveDeletion = cells[(above + 1) | 0];
        aboveInsertion = cells[(above + 2) | 0];
        insertion = Math.max((abovePair - opening) | 0, aboveDeletion, aboveInsertion);
        cells[at] = pair;
        cells[(at + 1) | 0] = deletion;
        cells[(at + 2) | 0] = insertion;
        at = (at + 3) | 0;
        closeBefore = closing;
      }
      cells[at] = cells[at + 1] = cells[at + 2] = NEVER;
    }
  }

  #bestEnd(): { score: number; state: number } {
    const at = this.#cellAt(this.#length, this.#reference.length);
    let state = PAIR;
    for (let other = DELETION; other < STATES; other++)
      if (this.#cells[at + other] > this.#cells[at + state]) state = other;
    return { score: this.#cells[at + state], state };
  }

  /** Ties prefer the present state, then a pair, and then a deletion. */
  #traceBack(lastState: number): Columns {
    const cells = this.#cells;
    const columns = this.#columns;
    const read = this.#read;
    let j = this.#length;
    let k = this.#reference.length;
    let start = columns.length;
    for (let state = lastState; j > 0 && k > 0; ) {
      if (state === PAIR) {
        columns[--start] = read[--j];
        const at = this.#cellAt(j, --k);
        const deletion = cells[at + DELETION] - this.#close[k];
        const insertion = cells[at + INSERTION] - this.#close[k + 1];
        if (cells[at] < deletion || cells[at] < insertion) state = deletion >= insertion ? DELETION : INSERTION;
        continue;
      }
      const opening = this.#open[k];
      if (state === DELETION) k--;
      columns[--start] = state === DELETION ? DELETED : read[--j] | SMALL_BIT;
      const at = this.#cellAt(j, k);
      const other = DELETION + INSERTION - state;
      const pair = cells[at] - opening;
      if (cells[at + state] < pair || cells[at + state] < cells[at + other])
        state = pair >= cells[at + other] ? PAIR : other;
    }
    for (; k > 0; k--) columns[--start] = DELETED;
    while (j > 0) columns[--start] = read[--j] | SMALL_BIT;
    return columns.toString('latin1', start);
  }
}
