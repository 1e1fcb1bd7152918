import { MISSING } from '../../formats/columns/cell-kinds.js';
import { gatherText, rowCountOf, textAt } from '../../formats/columns/text-column.js';
import { constantSpans, joinSpans, pickSpans, spansOf } from '../../formats/reads/spans.js';
import { GroupKeys } from '../../sequences/group-keys.js';
import type { TextColumn } from '../../sequences/rows.js';

const [HYPHEN, ONE] = Buffer.from('-1');

export function isMissing(column: TextColumn, row: number): boolean {
  const length = column.offsets[row + 1] - column.offsets[row];
  return length === 0 || (length <= 4 && MISSING.test(textAt(column, row)));
}

export function repeatText(text: string, size: number): TextColumn {
  return joinSpans([constantSpans(text, size)]);
}

/** The listed rows, and empty text for a row of -1. */
export function pickText(column: TextColumn, rows: Uint32Array | Int32Array): TextColumn {
  return joinSpans([pickSpans(spansOf(column), new Int32Array(rows))]);
}

/** Lists are written with and without Cell Ranger's `-1`. Any other suffix marks another channel, and stays. */
export function withoutFirstSuffix({ bytes, offsets }: TextColumn): TextColumn {
  const spans = new Int32Array(2 * (offsets.length - 1));
  for (let row = 0; 2 * row < spans.length; row++) {
    const [start, end] = [offsets[row], offsets[row + 1]];
    spans[2 * row] = start;
    spans[2 * row + 1] = end - start > 2 && bytes[end - 2] === HYPHEN && bytes[end - 1] === ONE ? end - 2 : end;
  }
  return gatherText(bytes, spans);
}

/** A set of rows of text, outside the heap. All are added before any is looked up. */
export class TextIndex {
  size = 0;
  readonly #keys = new GroupKeys();

  /** Returns each row's number. Distinct rows are numbered in order of first appearance. */
  add(...columns: TextColumn[]): Uint32Array {
    const numbers = this.#keys.number(columns, rowCountOf(columns[0]));
    this.size = this.#keys.size;
    return numbers;
  }

  /** Each row's number, or -1. */
  find(...columns: TextColumn[]): Int32Array {
    const numbers = new Int32Array(this.#keys.number(columns, rowCountOf(columns[0])).buffer);
    return numbers.map((number) => (number < this.size ? number : -1));
  }
}
