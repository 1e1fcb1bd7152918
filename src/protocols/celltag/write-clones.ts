import { concatenateText } from '../../formats/columns/cast.js';
import { rowCountOf, textAt, textFromStrings } from '../../formats/columns/text-column.js';
import { numberColumn } from '../../operations/results/result-columns.js';
import { joinArrays } from '../bulk/tally.js';
import type { Run } from '../run.js';
import { type Cell, tableOfRows } from '../tables.js';
import { linkedPairs } from './clones/call-clones.js';
import type { Clones } from './clones/clones.js';
import type { Filtered } from './clones/filter-cells.js';
import { type Column, pickedColumn, tableOfColumns } from './column-table.js';
import { type Generation, libraryNode } from './lineage.js';
import type { Matrix } from './matrix.js';
import type { Settings } from './settings.js';

/** Cells of each library in turn, with the columns that say which cell a row is of. */
function cellRows(
  { cells, names, libraries }: Clones,
  lists: Uint32Array[],
): {
  cellOf: Uint32Array;
  libraryOf: Uint8Array;
  around(...columns: Column[]): (Column | false)[];
} {
  const cellOf = joinArrays(Uint32Array, lists);
  const libraryOf = new Uint8Array(cellOf.length);
  let from = 0;
  for (const [library, list] of lists.entries()) {
    libraryOf.fill(library, from);
    from += list.length;
  }
  const around = (...columns: Column[]): (Column | false)[] => [
    pickedColumn('cell', names, (row) => cellOf[row]),
    ...columns,
    libraries.length > 1 &&
      pickedColumn('library', textFromStrings(libraries.map(({ library }) => library)), (row) => libraryOf[row]),
    cells.samples.length > 1 &&
      pickedColumn('sample', textFromStrings(cells.samples), (row) => cells.sampleOf[cellOf[row]]),
  ];
  return { cellOf, libraryOf, around };
}

export async function writeClones(run: Run, clones: Clones, lineage: Generation[]): Promise<void> {
  const { cellOf, libraryOf, around } = cellRows(
    clones,
    lineage.map(({ members }) => members.items),
  );
  const labels = concatenateText([textFromStrings([]), ...lineage.map((one) => one.labels)]);
  const before = lineage.map((_, at) => lineage.slice(0, at).reduce((sum, { parents }) => sum + parents.length, 0));
  const clone = pickedColumn(
    'clone',
    labels,
    (row) => before[libraryOf[row]] + lineage[libraryOf[row]].cloneOf[cellOf[row]],
  );
  await run.writeTable('clones.tsv', tableOfColumns(cellOf.length, around(clone)));
  await run.writeTable(
    'clone_sizes.tsv',
    tableOfRows(['clone', 'library', 'sample', 'cells'], sizeRows(clones, lineage)),
  );
  const { samples, sampleOf, barcodes } = clones.cells;
  const byCell = tableOfColumns(rowCountOf(barcodes), [
    pickedColumn('cell', clones.names, (cell) => cell),
    ...lineage.map((one) => pickedColumn(libraryNode(one), one.labels, (cell) => one.cloneOf[cell])),
    samples.length > 1 && pickedColumn('sample', textFromStrings(samples), (cell) => sampleOf[cell]),
    samples.length > 1 && pickedColumn('barcode', barcodes, (cell) => cell),
  ]);
  await run.writeTable('cells.tsv', byCell);
}

function* sizeRows({ cells: { samples, sampleOf } }: Clones, lineage: Generation[]): Generator<Cell[]> {
  for (const { library, labels, members } of lineage) {
    for (let clone = 0; clone < rowCountOf(labels); clone++) {
      const sizes = new Map<number, number>();
      for (let at = members.starts[clone]; at < members.starts[clone + 1]; at++) {
        const sample = sampleOf[members.items[at]];
        sizes.set(sample, (sizes.get(sample) ?? 0) + 1);
      }
      for (const [sample, size] of sizes) yield [textAt(labels, clone), library, samples[sample], size];
    }
  }
}

/** The cells that passed the filters and, if asked for, the links between them. */
export async function writeFiltered(
  run: Run,
  clones: Clones,
  matrix: Matrix,
  filtered: Filtered[],
  settings: Settings,
): Promise<void> {
  const { cellOf, libraryOf, around } = cellRows(
    clones,
    filtered.map(({ kept }) => kept),
  );
  const tags: Column = [
    'tags',
    (rows) => numberColumn(rows.map((row) => filtered[libraryOf[row]].listed[cellOf[row]])),
  ];
  await run.writeTable('filtered_cells.tsv', tableOfColumns(cellOf.length, around(tags)));
  if (!settings.similarity) return;
  function* pairs(): Generator<Cell[]> {
    for (const [at, { library }] of clones.libraries.entries()) {
      for (const [a, b, shared, either] of linkedPairs(matrix, filtered[at], settings)) {
        yield [textAt(clones.names, a), textAt(clones.names, b), library, shared, either, shared / either];
      }
    }
  }
  await run.writeTable('similarity.tsv', tableOfRows(['a', 'b', 'library', 'shared', 'either', 'jaccard'], pairs()));
}
