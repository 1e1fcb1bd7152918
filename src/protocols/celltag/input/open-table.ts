import { HamtileError } from '../../../errors.js';
import { toText } from '../../../formats/columns/cast.js';
import { readTable } from '../../../formats/read-table.js';
import { type StartedTable, start } from '../../../formats/read-tables.js';
import type { Source } from '../../../formats/source.js';
import type { TableBatch, TableOptions } from '../../../formats/table.js';
import { trimText } from '../../../operations/input/clean-sequences.js';
import type { TextColumn } from '../../../sequences/rows.js';
import { emptySummary } from '../../../summary.js';
import type { Run } from '../../run.js';
import { foldName } from '../../sheet-layout.js';

/** The headers that a column goes by, without case and punctuation, in order of preference. */
const HEADERS = {
  cell: ['cell', 'cellbc', 'cellbarcode', 'cellid', 'cellname', 'cb', 'cells', 'cellbarcodes', 'barcode', 'barcodes'],
  tag: ['tag', 'celltag', 'tags', 'celltags', 'feature', 'sequence', 'representative', 'barcode'],
  umi: ['umi', 'ub'],
  umis: ['umis', 'molecules', 'umicount', 'umicounts', 'count', 'counts'],
  reads: ['reads', 'readcount', 'count', 'counts'],
  sample: ['sample', 'sampleid', 'samplename'],
  library: ['library', 'celltagversion'],
  clone: ['clone', 'cloneid'],
};

/** The position of the column with that role, other than `taken`. */
export function columnFor({ schema }: StartedTable, role: keyof typeof HEADERS, taken?: number): number | undefined {
  const folded = schema.fields.map(({ name }, index) => (index === taken ? '' : foldName(name)));
  return HEADERS[role].map((name) => folded.indexOf(name)).find((index) => index >= 0);
}

export function textOf(batch: TableBatch, column: number): TextColumn {
  return trimText(toText(batch.column(column)));
}

/** A pipe and a stream of batches give their rows only once. */
export function canReopen(source: Source): boolean {
  return 'chunks' in source && source.size !== undefined;
}

/** What is detected goes to the run's summary. */
export async function openTable(run: Run, source: Source, options: TableOptions = {}): Promise<StartedTable> {
  const notes = emptySummary('');
  const table = await start(await readTable(source, options, notes, run.context));
  run.note(notes);
  return table;
}

/** Detection takes a header of tags for data, so the first row is then read again as a header. */
export async function openWithHeader(run: Run, source: Source): Promise<StartedTable> {
  if (canReopen(source)) {
    const probe = await readTable(source, {}, emptySummary(''), { signal: run.context.signal });
    await probe.close();
    if (!probe.unnamed) return openTable(run, source);
  }
  return openTable(run, source, { header: 'yes' });
}

/** Closes the table, whatever `read` does. */
export async function reading<Value>(
  table: StartedTable,
  read: (table: StartedTable) => Promise<Value>,
): Promise<Value> {
  try {
    return await read(table);
  } finally {
    await table.close();
  }
}

export function refuse(place: string, message: string): never {
  throw new HamtileError('input', `${place}: ${message}`);
}

export const quoted = (text: string): string => JSON.stringify(text.slice(0, 60));
