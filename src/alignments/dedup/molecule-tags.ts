import { emptySpans, type Spans } from '../../formats/reads/spans.js';
import { TextBuilder } from '../../formats/reads/text-builder.js';
import { withRoom } from '../../sequences/arrays.js';

/** The molecule of each of some rows, and its corrected UMI. Rows are set in any order, and at first have none. */
export class MoleculeTags {
  /** The number of the molecule's best read, from 1. */
  numbers: Float64Array;
  readonly umis: Spans;
  #used = 0;

  constructor(size: number) {
    this.numbers = new Float64Array(size);
    this.umis = emptySpans(new Uint8Array(0), size);
  }

  grow(size: number): void {
    const { numbers, umis } = this;
    this.numbers = withRoom(numbers, size, numbers.length);
    umis.starts = withRoom(umis.starts, size, numbers.length);
    umis.ends = withRoom(umis.ends, size, numbers.length);
  }

  /** The UMI is a row of `from`. */
  set(row: number, number: number, from: Spans, fromRow: number): void {
    const { umis } = this;
    const end = from.ends[fromRow];
    umis.bytes = withRoom(umis.bytes, this.#used + end - from.starts[fromRow], this.#used);
    this.numbers[row] = number;
    umis.starts[row] = this.#used;
    for (let at = from.starts[fromRow]; at < end; at++) umis.bytes[this.#used++] = from.bytes[at];
    umis.ends[row] = this.#used;
  }

  copy(row: number, from: MoleculeTags, fromRow: number): void {
    this.set(row, from.numbers[fromRow], from.umis, fromRow);
  }

  numberTexts(): Spans {
    return TextBuilder.rows(this.numbers.length, (row, text) => {
      if (this.numbers[row] > 0) text.integer(this.numbers[row]);
    });
  }
}
