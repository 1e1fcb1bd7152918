import type { TextColumn } from '../../sequences/rows.js';
import type { Cells } from './split-cells.js';

// Tables that were joined with `cat` repeat their header. As a row, a name such as `BC` would pass for two bases.

/** A quick test of a block's columns, which looks at the last title alone. */
export function mayRepeatHeader(columns: TextColumn[], titles: Buffer[]): boolean {
  const title = titles[titles.length - 1];
  const { bytes, offsets } = columns[titles.length - 1];
  for (let row = 1; row < offsets.length; row++) {
    if (offsets[row] - offsets[row - 1] === title.length && spells(bytes, offsets[row - 1], title)) return true;
  }
  return false;
}

export function withoutHeaders(
  block: Buffer,
  { firstCells, spans }: Cells,
  rows: Int32Array,
  titles: Buffer[],
): Int32Array {
  const isHeader = (row: number): boolean => {
    const first = firstCells[row];
    if (firstCells[row + 1] - first < titles.length) return false;
    for (let cell = first; cell < firstCells[row + 1]; cell++) {
      const title = titles[cell - first];
      if (spans[2 * cell + 1] - spans[2 * cell] !== (title?.length ?? 0)) return false;
      if (title && !spells(block, spans[2 * cell], title)) return false;
    }
    return true;
  };
  return rows.some(isHeader) ? rows.filter((row) => !isHeader(row)) : rows;
}

function spells(bytes: Uint8Array, start: number, title: Buffer): boolean {
  for (let at = 0; at < title.length; at++) if (bytes[start + at] !== title[at]) return false;
  return true;
}
