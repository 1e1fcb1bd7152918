import { textAt } from '../../formats/columns/text-column.js';
import { indicesWhere, invert, range, take } from '../../sequences/arrays.js';
import { sortByKeys } from '../../sequences/key-sort.js';
import { NONE } from '../../sequences/packed.js';
import type { TextColumn } from '../../sequences/rows.js';
import { recordDropped } from '../../summary.js';
import { type Cells, namesNoCell, numberSamples } from './cells.js';
import type { CellLists } from './input/cell-lists.js';
import { quoted, refuse } from './input/open-table.js';
import { libraryOfKey } from './input/tag-text.js';
import type { Tally } from './tally.js';

/** Rows of a cell, a tag and a UMI, as in `Tally`. */
export interface Molecules {
  cells: Uint32Array;
  tags: Uint32Array;
  umis: Int32Array;
}

/** The entries that are not zero, by cell and then by tag. */
export interface Entries {
  cells: Uint32Array;
  tags: Uint32Array;
  umis: Float64Array;
}

/** Cells are in the byte order of sample and barcode, and tags in that of library and bases, whatever the input's. */
export interface Matrix {
  cells: Cells;
  tags: TextColumn;
  tagLibraries: Uint8Array;
  entries: Entries;
}

/** Puts the tally's cells and tags in order, and drops the rows of barcodes that are no called cells. */
export async function settleTally(
  tally: Tally,
  listsFor: (samples: string[]) => Promise<CellLists>,
): Promise<Omit<Matrix, 'entries'> & { molecules: Molecules; unlisted: string[] }> {
  const { cellKeys, tagKeys, amounts, summary } = tally;
  const seenAs = invert(cellKeys.sort());
  const [sampleText, barcodes] = [0, 1].map((column) => cellKeys.spell(column, range(cellKeys.size)));
  const { samples, sampleOf } = numberSamples(sampleText);
  const lists = await listsFor(samples);
  const listed = lists.find(sampleText, barcodes);
  const hasList = samples.map((sample) => lists.samples.has(sample));
  const [keptCells, strayCells] = [samples.map(() => 0), samples.map(() => -1)];
  const kept = indicesWhere(cellKeys.size, (cell) => {
    const [sample, rows, count] = [sampleOf[cell], amounts[2 * seenAs[cell]], amounts[2 * seenAs[cell] + 1]];
    if (rows === 0) return false;
    const reason = namesNoCell(barcodes, cell) ? 'noCell' : hasList[sample] && listed[cell] < 0 && 'notOnCellList';
    if (reason) recordDropped(summary, reason, rows, count);
    else keptCells[sample]++;
    if (reason === 'notOnCellList') strayCells[sample] = cell;
    return !reason;
  });
  for (const [sample, stray] of strayCells.entries()) {
    if (stray < 0 || keptCells[sample] > 0) continue;
    const example = quoted(textAt(barcodes, stray));
    refuse(
      samples[sample],
      `none of its barcodes, such as ${example}, is in its cell list. Check that the list is this sample's.`,
    );
  }
  const cellNumbers = new Uint32Array(cellKeys.size).fill(NONE);
  for (let cell = 0; cell < kept.length; cell++) cellNumbers[seenAs[kept[cell]]] = cell;

  const tagNumbers = tagKeys.sort();
  const { cells, tags, umis } = tally;
  let size = 0;
  for (let row = 0; row < tally.size; row++) {
    if (cellNumbers[cells[row]] === NONE) continue;
    cells[size] = cellNumbers[cells[row]];
    tags[size] = tagNumbers[tags[row]];
    umis[size++] = umis[row];
  }
  return {
    cells: { samples, sampleOf: take(sampleOf, kept), barcodes: cellKeys.spell(1, kept) },
    tags: tagKeys.spell(1, range(tagKeys.size)),
    tagLibraries: tagKeys.spell(0, range(tagKeys.size)).bytes.map(libraryOfKey),
    molecules: { cells: cells.subarray(0, size), tags: tags.subarray(0, size), umis: umis.subarray(0, size) },
    unlisted: samples.filter((_, sample) => !hasList[sample]),
  };
}

/** Counts distinct UMIs. `entryOf` has the entry that each row went to. */
export function countMolecules({ cells, tags, umis }: Molecules): { entries: Entries; entryOf: Uint32Array } {
  const levels = [cells, tags, umis];
  const { order, isFirst } = sortByKeys(cells.length, (level, rows, keys, from, to) => {
    const values = levels[level];
    for (let at = from; at < to; at++) keys[at] = values[rows[at]];
    return level < 2;
  });
  const entryOf = new Uint32Array(order.length);
  const firstRows = new Uint32Array(order.length);
  const counts = new Float64Array(order.length);
  let size = 0;
  for (let at = 0, cell = -1, tag = -1; at < order.length; at++) {
    const row = order[at];
    if (cells[row] !== cell || tags[row] !== tag) {
      cell = cells[row];
      tag = tags[row];
      firstRows[size++] = row;
    }
    counts[size - 1] += umis[row] < 0 ? -umis[row] : isFirst[at];
    entryOf[row] = size - 1;
  }
  const rows = firstRows.subarray(0, size);
  return { entries: { cells: take(cells, rows), tags: take(tags, rows), umis: counts.subarray(0, size) }, entryOf };
}
