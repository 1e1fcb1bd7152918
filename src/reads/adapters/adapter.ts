import { withRoom } from '../../sequences/arrays.js';
import { reverseComplement } from '../bases.js';
import { findWithEdits } from '../flank-edits.js';
import { baseSet } from '../flanks.js';
import { Motif } from '../motif.js';
import { BitScanner, WORD_BITS } from './bit-scanner.js';

/** Constant bases that chance matches about once in a million places, and how many more each error needs to keep that. */
const [SURE_BASES, BASES_PER_ERROR] = [10, 3];

/** An adapter in a read. One that *opens* reads towards the read's end, and has the insert after it. */
export interface AdapterHit {
  adapter: Adapter;
  opens: boolean;
  /** Where it meets the insert. */
  edge: number;
  errors: number;
}

/** Bases at one end of a library's molecules, spelled from the outside towards the insert. `N` stands for any base. */
export class Adapter {
  readonly bases: Uint8Array;
  /** How many of its bases are not `N`. */
  readonly constants: number;
  readonly maxErrors: number;
  /** With no more errors than this, a hit is believed wherever it lies. Negative for a short adapter. */
  readonly sureErrors: number;
  /** As it is spelled, and its reverse complement. */
  readonly #motifs: [Motif, Motif];
  /** Missing where the adapter is longer than a word. */
  readonly scanner: BitScanner | undefined;
  #costs: Int32Array = new Int32Array(0);

  constructor(bases: string, errorRate: number) {
    this.bases = Buffer.from(bases);
    this.constants = bases.replaceAll('N', '').length;
    this.maxErrors = Math.floor(errorRate * this.constants + 1e-9);
    this.sureErrors = Math.min(this.maxErrors, Math.floor((this.constants - SURE_BASES) / BASES_PER_ERROR));
    const flipped = Buffer.from(bases);
    reverseComplement(flipped, 0, flipped.length);
    const [own, other] = [bases, flipped.toString()].map((text) => [...text].map(baseSet));
    this.#motifs = [new Motif(own), new Motif(other)];
    // Reads often start inside an adapter. One that is long, and holds no field, is still known by its inner half.
    const mayOverhang = this.constants === bases.length && bases.length >= 2 * SURE_BASES;
    if (bases.length <= WORD_BITS) this.scanner = new BitScanner(own, other.toReversed(), this.maxErrors, mayOverhang);
  }

  /** Adds its hits on both strands of `bytes[start .. end)`. */
  find(bytes: Uint8Array, start: number, end: number, hits: AdapterHit[]): void {
    const found = this.collector(hits);
    if (this.scanner) this.scanner.scan(bytes, start, end, found);
    else {
      for (const [side, motif] of this.#motifs.entries())
        findWithEdits(motif, bytes, [start, end], this.maxErrors, side === 1, found.bind(null, side === 0));
    }
  }

  /** Takes the edges of one read, in the order of each strand. Of neighbouring edges, only the best is a hit. */
  collector(hits: AdapterHit[]): (opens: boolean, edge: number, errors: number) => void {
    const last: (AdapterHit | undefined)[] = [undefined, undefined];
    return (opens, edge, errors) => {
      const near = last[Number(opens)];
      if (!near || 2 * Math.abs(edge - near.edge) > this.bases.length) {
        const hit = { adapter: this, opens, edge, errors };
        last[Number(opens)] = hit;
        hits.push(hit);
      } else if (errors < near.errors || (errors === near.errors && Math.abs(edge - near.edge) === 1)) {
        // A wrong last base ties with a missing one. It is the likelier, and lies one further in.
        near.edge = edge;
        near.errors = errors;
      }
    };
  }

  /** For each of its positions, the place of the read's base that a hit pairs with it, or else of the next one in. */
  align({ opens, edge, errors }: AdapterHit, bytes: Uint8Array, start: number, end: number): Int32Array {
    const { length } = this.bases;
    const places = new Int32Array(length);
    // Both are walked outwards from the edge: row r has used r positions, and column c has used c bases of the read.
    const placeOf = (column: number): number =>
      Math.max(start, Math.min(end - 1, opens ? edge - column : edge + column - 1));
    if (errors === 0) return places.map((_, position) => placeOf(length - position));
    const width = 1 + Math.min(length + errors, opens ? edge - start : end - edge);
    this.#costs = withRoom(this.#costs, (length + 1) * width, 0);
    const costs = this.#costs;
    const { misses } = this.#motifs[opens ? 0 : 1];
    const paired = (row: number, column: number): number =>
      costs[(row - 1) * width + column - 1] + misses[256 * (opens ? length - row : row - 1) + bytes[placeOf(column)]];
    for (let column = 0; column < width; column++) costs[column] = column;
    for (let row = 1; row <= length; row++) {
      costs[row * width] = row;
      for (let column = 1, at = row * width + 1; column < width; column++, at++)
        costs[at] = Math.min(paired(row, column), costs[at - 1] + 1, costs[at - width] + 1);
    }
    const lastRow = costs.subarray(length * width, (length + 1) * width);
    for (let row = length, column = lastRow.lastIndexOf(Math.min(...lastRow)); row > 0; ) {
      const at = row * width + column;
      if (column > 0 && costs[at] === paired(row, column)) places[length - row--] = placeOf(column--);
      else if (costs[at] === costs[at - width] + 1) places[length - row--] = placeOf(column);
      else column--;
    }
    return places;
  }
}
