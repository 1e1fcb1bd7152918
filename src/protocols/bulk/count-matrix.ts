import { textAt } from '../../formats/columns/text-column.js';
import type { WritableTable } from '../../formats/write-table.js';
import type { Run } from '../run.js';
import { type Cell, tableOfRows } from '../tables.js';
import { ranked, requireRoom, type Tally, tallyOf } from './tally.js';

export interface SampleCounts {
  name: string;
  tally: Tally;
}

/** The barcodes of all samples with their totals, and each sample's count of every one. */
export interface CountMatrix extends Tally {
  columns: { name: string; counts: Float64Array }[];
}

export function countMatrix(run: Run, samples: SampleCounts[]): CountMatrix {
  const subject = 'Comparing the samples';
  const { sequences, counts, ids } = tallyOf(
    run,
    subject,
    samples.map(({ tally }) => tally),
  );
  requireRoom(run, subject, counts.length, sequences.bytes.length, counts.byteLength * samples.length);
  const columns = samples.map(({ name, tally }, index) => {
    const own = new Float64Array(counts.length);
    for (let id = 0; id < tally.counts.length; id++) own[ids[index][id]] = tally.counts[id];
    return { name, counts: own };
  });
  return { sequences, counts, columns };
}

/** A row for each of these barcodes, by default all with the most abundant first, and a column for each sample. */
export function matrixTable(matrix: CountMatrix, ids = ranked(matrix)): WritableTable {
  const names = matrix.columns.map(({ name }) => name);
  function* rows(): Generator<Cell[]> {
    for (const id of ids) yield [textAt(matrix.sequences, id), ...matrix.columns.map(({ counts }) => counts[id])];
  }
  return tableOfRows([unlike('barcode', names), ...names], rows());
}

/** A column's title, made to differ from the samples' names. */
export function unlike(title: string, names: string[]): string {
  return names.includes(title) ? unlike(`${title}_`, names) : title;
}
