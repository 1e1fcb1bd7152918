import { sampleText } from '../../../formats/columns/cast.js';
import { looksLikeDna, mostly } from '../../../formats/columns/cell-kinds.js';
import { rowCountOf, textAt, textFromStrings } from '../../../formats/columns/text-column.js';
import type { StartedTable } from '../../../formats/read-tables.js';
import type { TextColumn } from '../../../sequences/rows.js';
import { Faults } from '../../faults.js';
import type { Run } from '../../run.js';
import { wordsOf } from '../libraries.js';
import { repeatText, TextIndex, withoutFirstSuffix } from '../text-index.js';
import { columnFor, openTable, refuse, textOf } from './open-table.js';
import { filesCalled, type Sheet } from './samples.js';

/** The called cells of the samples that have a list. */
export class CellLists {
  readonly samples = new Set<string>();
  readonly #index = new TextIndex();

  add(samples: TextColumn, barcodes: TextColumn): void {
    this.#index.add(samples, withoutFirstSuffix(barcodes));
  }

  /** -1 for each cell that is not listed. */
  find(samples: TextColumn, barcodes: TextColumn): Int32Array {
    return this.#index.find(samples, withoutFirstSuffix(barcodes));
  }
}

/** A list is for the samples in its own column, or those that the sheet gives it, or the one that its path names. */
export async function readCellLists(run: Run, samples: string[], sheet: Sheet): Promise<CellLists> {
  const { cellList: sources = [] } = run.inputs;
  const lists = new CellLists();
  const faults = new Faults();
  const shown = samples.slice(0, 10).join(', ');
  const listed = sheet.filter(({ cells }) => cells.cellList !== '');
  for (const { place, cells } of listed) {
    const { length } = filesCalled(cells.cellList, sources);
    if (length !== 1)
      faults.add(place, `${length} files of --cell-list are called "${cells.cellList}". Name exactly one.`);
  }
  for (const source of sources) {
    const rows = listed.filter(({ cells }) => filesCalled(cells.cellList, sources).includes(source));
    const owners =
      rows.length > 0 ? [...new Set(rows.map(({ cells }) => cells.sample))] : namedBy(source.name, samples);
    const table = await openTable(run, source);
    const sampleColumn = columnFor(table, 'sample');
    if (sampleColumn === undefined && owners.length === 0) {
      const cause = `its name does not say which of the samples ${shown} it is for`;
      faults.add(source.name, `${cause}. Put it in the column "cell list" of --samples.`);
    }
    const column = barcodeColumn(table);
    const add = (barcodes: TextColumn): void => {
      for (const owner of owners) lists.add(repeatText(owner, rowCountOf(barcodes)), barcodes);
      for (const owner of owners) lists.samples.add(owner);
    };
    // Where cells are not named by bases, the first one looks like a header.
    if (table.schema.fields.length === 1 && !table.unnamed) add(textFromStrings([table.schema.fields[0].name]));
    else if (!table.firstBatch) refuse(source.name, 'the list has no cells. Check that it is the right file.');
    const named = new Set<string>();
    for await (const batch of table.batches) {
      if (sampleColumn === undefined) add(textOf(batch, column));
      else {
        const names = textOf(batch, sampleColumn);
        lists.add(names, textOf(batch, column));
        for (let row = 0; row < batch.size; row++) named.add(textAt(names, row));
      }
    }
    for (const sample of named) lists.samples.add(sample);
    if (named.size > 0 && !samples.some((sample) => named.has(sample))) {
      faults.add(source.name, `its column of samples has none of ${shown}. Rename them, there or with --samples.`);
    }
  }
  faults.throwIfAny();
  return lists;
}

/** The only sample, or that whose words come last in the path: `day3` for `day3/outs/barcodes.tsv`. */
function namedBy(path: string, samples: string[]): string[] {
  if (samples.length === 1) return samples;
  const spaced = (name: string): string => ` ${wordsOf(name).join(' ')} `;
  const endOf = (sample: string): number => {
    const start = spaced(path).lastIndexOf(spaced(sample));
    return start < 0 ? -1 : start + spaced(sample).length;
  };
  const named = samples.filter((sample) => endOf(sample) >= 0);
  return named.sort((a, b) => endOf(b) - endOf(a) || b.length - a.length).slice(0, 1);
}

function barcodeColumn(table: StartedTable): number {
  const { firstBatch, schema } = table;
  const holdsDna = (_: unknown, column: number): boolean =>
    firstBatch !== undefined && mostly(sampleText(firstBatch.column(column)), looksLikeDna);
  return columnFor(table, 'cell') ?? Math.max(0, schema.fields.findIndex(holdsDna));
}
