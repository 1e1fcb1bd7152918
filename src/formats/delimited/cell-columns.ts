import { HamtileError } from '../../errors.js';
import type { TextColumn } from '../../sequences/rows.js';
import { gatherText, rewriteText } from '../columns/text-column.js';
import type { Layout } from './find-header.js';
import type { Cells } from './split-cells.js';

const HASH = 35;

/** How many lines of the block come before a cell. */
export function lineOfCell(block: Buffer, { spans }: Cells, cell: number): number {
  let lines = 0;
  for (let end = block.indexOf(10); end < spans[2 * cell]; end = block.indexOf(10, end + 1)) lines++;
  return lines;
}

/** The rows that are not comments. A row may be short, but not have values past the last column. */
export function selectRows(
  block: Buffer,
  cells: Cells,
  layout: Layout,
  place: (cell: number) => string,
): { rows: Int32Array; comments: number } {
  const { firstCells, spans } = cells;
  const width = layout.names.length;
  const rows = new Int32Array(cells.rows);
  let size = 0;
  for (let row = 0; row < cells.rows; row++) {
    const first = firstCells[row];
    const end = firstCells[row + 1];
    if (block[spans[2 * first]] === HASH && isComment(block, spans[2 * first], end - first, layout)) continue;
    for (let cell = first + width; cell < end; cell++) {
      if (spans[2 * cell + 1] === spans[2 * cell]) continue;
      throw new HamtileError(
        'input',
        `${place(first)}: ${end - first} cells in a table of ${width} column${width === 1 ? '' : 's'}. ` +
          'Quote cells that hold the delimiter, or set --delimiter, --header or --skip-lines.',
      );
    }
    rows[size++] = row;
  }
  return { rows: rows.subarray(0, size), comments: rows.length - size };
}

/** A line that starts with `#` is data all the same if it is quoted or is a full row, as with `#N/A` or `#12`. */
function isComment(block: Buffer, start: number, cells: number, { names, startsWithDna }: Layout): boolean {
  if (block[start - 1] === 34 || block.toString('latin1', start, start + 4) === '#N/A') return false;
  return cells !== names.length || startsWithDna || block[start + 1] === 32 || block[start + 1] === HASH;
}

export function cellColumn(block: Buffer, cells: Cells, rows: Int32Array, index: number): TextColumn {
  const { firstCells, escaped } = cells;
  const spans = new Int32Array(2 * rows.length);
  for (let row = 0; row < rows.length; row++) {
    const cell = firstCells[rows[row]] + index;
    if (cell >= firstCells[rows[row] + 1]) continue;
    spans[2 * row] = cells.spans[2 * cell];
    spans[2 * row + 1] = cells.spans[2 * cell + 1];
  }
  const column = gatherText(block, spans);
  if (escaped.size === 0) return column;
  const isEscaped = (row: number): boolean => escaped.has(firstCells[rows[row]] + index);
  return rewriteText(column, isEscaped, (text) => text.replaceAll('""', '"'));
}
