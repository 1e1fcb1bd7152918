import type { Data } from 'apache-arrow';
import { HamtileError } from '../../errors.js';
import type { TextColumn } from '../../sequences/rows.js';
import { asBuffer } from '../byte-stream.js';
import { copyBytes, rewriteText, utf8Data, viewOf } from '../columns/text-column.js';
import type { Layout } from './find-header.js';
import { unguardFormulas } from './formula-guard.js';
import type { Cells } from './split-cells.js';

const HASH = 35;

/** How many lines of the block come before a cell. */
export function lineOfCell(block: Buffer, { spans }: Cells, cell: number): number {
  let lines = 0;
  for (let end = block.indexOf(10); end < spans[2 * cell]; end = block.indexOf(10, end + 1)) lines++;
  return lines;
}

/** The rows from `firstRow` on that are not comments. A row may be short, but not have values past the last column. */
export function selectRows(
  block: Buffer,
  cells: Cells,
  firstRow: number,
  layout: Layout,
  place: (cell: number) => string,
): { rows: Int32Array; comments: number } {
  const { firstCells, spans } = cells;
  const width = layout.names.length;
  const rows = new Int32Array(Math.max(0, cells.rows - firstRow));
  let size = 0;
  for (let row = firstRow; row < cells.rows; row++) {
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

export function cellColumn(block: Buffer, cells: Cells, rows: Int32Array, index: number, formula?: RegExp): Data {
  const offsets = measureCells(cells.firstCells, cells.spans, rows, index);
  let column: TextColumn = { bytes: copyCells(block, cells.firstCells, cells.spans, rows, index, offsets), offsets };
  if (cells.escaped.size > 0) {
    const isEscaped = (row: number): boolean => cells.escaped.has(cells.firstCells[rows[row]] + index);
    column = rewriteText(column, isEscaped, (text) => text.replaceAll('""', '"'));
  }
  return utf8Data(formula && asBuffer(column.bytes).includes(39) ? unguardFormulas(column, formula) : column);
}

function measureCells(firstCells: Int32Array, spans: Int32Array, rows: Int32Array, index: number): Int32Array {
  const offsets = new Int32Array(rows.length + 1);
  let total = 0;
  for (let row = 0; row < rows.length; row++) {
    const cell = firstCells[rows[row]] + index;
    if (cell < firstCells[rows[row] + 1]) total += spans[2 * cell + 1] - spans[2 * cell];
    offsets[row + 1] = total;
  }
  return offsets;
}

function copyCells(
  block: Buffer,
  firstCells: Int32Array,
  spans: Int32Array,
  rows: Int32Array,
  index: number,
  offsets: Int32Array,
): Uint8Array {
  const bytes = Buffer.allocUnsafe(offsets[rows.length]);
  const from = viewOf(block);
  const to = viewOf(bytes);
  for (let row = 0; row < rows.length; row++) {
    const length = offsets[row + 1] - offsets[row];
    if (length > 0) copyBytes(from, spans[2 * (firstCells[rows[row]] + index)], length, to, offsets[row]);
  }
  return bytes;
}
