import { HamtileError } from '../../errors.js';
import { concatenateText } from '../../formats/columns/cast.js';
import { rowCountOf, textAt, textFromStrings } from '../../formats/columns/text-column.js';
import type { StartedTable } from '../../formats/read-tables.js';
import { suggest } from '../../operations/options/suggest.js';
import type { TextColumn } from '../../sequences/rows.js';
import type { Run } from '../run.js';
import { sampleColumn } from './cells.js';
import type { Clones } from './clones/clones.js';
import { columnFor, openWithHeader, quoted, reading, refuse, textOf } from './input/open-table.js';
import type { Sheet } from './input/samples.js';
import { TextIndex, withoutFirstSuffix } from './text-index.js';

/** Something that the user knows about cells. */
export interface Attribute {
  name: string;
  values: TextColumn;
  /** Each cell's row of `values`, or -1. */
  rows: Int32Array;
}

/** The columns of `--metadata`, then the sample if there are several, then the sheet's own columns. */
export async function readAttributes(run: Run, clones: Clones, sheet: Sheet): Promise<Attribute[]> {
  const attributes: Attribute[] = [];
  for (const source of run.inputs.metadata ?? []) {
    const columns = await reading(await openWithHeader(run, source), (table) => readMetadata(run, table, clones));
    for (const column of columns) {
      const at = attributes.findIndex(({ name }) => name === column.name);
      if (at < 0) attributes.push(column);
      else attributes[at] = joined(attributes[at], column);
    }
  }
  const { samples, sampleOf } = clones.cells;
  const rows = new Int32Array(sampleOf);
  const add = (name: string, values: string[]): void => {
    if (!attributes.some((known) => known.name === name))
      attributes.push({ name, values: textFromStrings(values), rows });
  };
  if (samples.length > 1) add('sample', samples);
  const sheetRows = samples.map((sample) => sheet.find(({ cells }) => cells.sample === sample));
  for (const name of new Set(sheet.flatMap(({ others }) => [...others.keys()]))) {
    add(
      name,
      sheetRows.map((row) => row?.others.get(name) ?? ''),
    );
  }
  return attributes;
}

/** `sample` is always there, also where it is no column of the nodes. */
export function findAttribute(attributes: Attribute[], { cells }: Clones, name: string, flag: string): Attribute {
  const sample = { name: 'sample', values: textFromStrings(cells.samples), rows: new Int32Array(cells.sampleOf) };
  const found = [...attributes, sample].find((attribute) => attribute.name === name);
  if (found) return found;
  const near = suggest(
    name,
    attributes.map((attribute) => attribute.name),
  );
  throw new HamtileError('usage', `${flag}: --metadata and --samples have no column "${name}".${near}`);
}

/** A row is of the cell with its sample and barcode, or else with its name in the outputs. */
async function readMetadata(run: Run, table: StartedTable, { cells, names }: Clones): Promise<Attribute[]> {
  if (!table.firstBatch) refuse(table.name, 'the table has no rows. Check that it is the right file.');
  const { fields } = table.schema;
  const parts: TextColumn[][] = fields.map(() => []);
  for await (const batch of table.batches) {
    for (const [column, part] of parts.entries()) part.push(textOf(batch, column));
  }
  const columns = parts.map(concatenateText);
  const [cell, sample] = [columnFor(table, 'cell') ?? 0, columnFor(table, 'sample')];
  const find = (own: TextColumn, samples?: [TextColumn, TextColumn]): Int32Array => {
    const index = new TextIndex();
    const numbers = index.add(withoutFirstSuffix(columns[cell]), ...(samples ? [samples[0]] : []));
    const repeat = numbers.findIndex((number, row) => number !== row);
    if (repeat >= 0) {
      const way = 'Keep one row, or tell the cells apart with a column "sample".';
      refuse(table.name, `the cell ${quoted(textAt(columns[cell], repeat))} has two rows. ${way}`);
    }
    return index.find(withoutFirstSuffix(own), ...(samples ? [samples[1]] : []));
  };
  const samples: [TextColumn, TextColumn] | undefined =
    sample === undefined ? undefined : [columns[sample], sampleColumn(cells)];
  const byBarcode = samples && find(cells.barcodes, samples);
  const rows = byBarcode?.some((row) => row >= 0) ? byBarcode : find(names);
  if (rows.length > 0 && rows.every((row) => row < 0)) {
    run.warn(
      `${table.name}: no row is of a cell of this run. Name cells as in ${quoted(textAt(names, 0))}, in a column "cell".`,
    );
  }
  return fields.flatMap(({ name }, column) =>
    column === cell || (column === sample && cells.samples.length > 1) ? [] : { name, values: columns[column], rows },
  );
}

/** The same column from two files, of which the first wins. */
function joined(first: Attribute, second: Attribute): Attribute {
  const shift = rowCountOf(first.values);
  const rows = first.rows.map((row, cell) => (row >= 0 || second.rows[cell] < 0 ? row : shift + second.rows[cell]));
  return { name: first.name, values: concatenateText([first.values, second.values]), rows };
}
