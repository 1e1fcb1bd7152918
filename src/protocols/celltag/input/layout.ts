import { sampleText } from '../../../formats/columns/cast.js';
import { looksLikeNumber, mostly } from '../../../formats/columns/cell-kinds.js';
import type { StartedTable } from '../../../formats/read-tables.js';
import { isAlignmentTable } from '../../../formats/reads/alignment-table.js';
import { holdsReads } from '../../../formats/reads/formats.js';
import type { Libraries } from '../libraries.js';
import { columnFor, quoted, refuse } from './open-table.js';

/** A tag, which may follow its library as in `v1.ACGTACGT`. */
export const TAG_TEXT = /^(?:([A-Z][A-Z\d]*)[._:-])?([ACGTUN]+)$/i;

/** As in `cells.tsv`. */
const CLONE_HEADER = /^CellTag[A-Z][A-Za-z\d]*$/;

interface CloneColumn {
  column: number;
  library?: number;
}

/** What a table holds, and the positions of its columns. */
export type Layout = { sample?: number; library?: number } & (
  | { kind: 'alignments' }
  | { kind: 'mex' }
  /** A row for each read or molecule, with `umi`, or for each entry of a matrix. */
  | { kind: 'long'; cell: number; tag: number; umi?: number; count?: number }
  /** A row for each cell and a column for each tag. */
  | { kind: 'wide'; cell: number; tags: number[] }
  /** Clones that are already called: a column for each library, or the one column `clone`. */
  | { kind: 'clones'; cell: number; clones: CloneColumn[] }
);

export function findLayout(table: StartedTable, libraries: Libraries): Layout {
  if (isAlignmentTable(table)) return { kind: 'alignments' };
  if (holdsReads(table.findings)) {
    refuse(table.name, 'these reads have no cell barcodes. Give a BAM file, or a table from hamtile extract.');
  }
  const headers = table.schema.fields.map(({ name }) => name);
  if (headers.length === 0) refuse(table.name, 'the file is empty. Check that it is the right one.');
  const named = columnFor(table, 'cell');
  const startsWithData = /^([A-Z][A-Z\d]*[._:-])?[ACGT]{6,}$/.test(headers[0]) || /^CellTag./i.test(headers[0]);
  if (
    named === undefined &&
    startsWithData &&
    table.firstBatch &&
    mostly(sampleText(table.firstBatch.column(0)), looksLikeNumber)
  ) {
    refuse(table.name, 'no column names the cells. Add one called "cell".');
  }
  const cell = named ?? 0;
  const common = { cell, sample: columnFor(table, 'sample'), library: columnFor(table, 'library') };
  const tag = columnFor(table, 'tag', named);
  const isLong = named !== undefined && tag !== undefined;
  const hasCounts = (columnFor(table, 'umi') ?? columnFor(table, 'umis')) !== undefined;
  const others = headers.flatMap((_, column) => (Object.values(common).includes(column) ? [] : column));
  const clones = isLong && hasCounts ? [] : cloneColumns(table, others, libraries);
  if (clones.length > 0) return { kind: 'clones', ...common, clones };
  if (isLong) return { kind: 'long', ...common, tag, ...countColumns(table) };

  // R and pandas write the numbers of the rows under an empty header.
  const tags = others.filter((column) => column > 0 || !/^(column1|X|Unnamed: 0)$/.test(headers[0]));
  const stray = tags.filter((column) => !TAG_TEXT.test(headers[column]));
  if (2 * stray.length < tags.length) {
    if (stray.length === 0) return { kind: 'wide', ...common, tags };
    refuse(
      table.name,
      `the column ${quoted(headers[stray[0]])} is not named after a tag, as the others are. Remove it.`,
    );
  }
  return refuse(
    table.name,
    `its columns begin with ${headers.slice(0, 4).map(quoted).join(', ')}. Name them cell, umi and tag for molecules, ` +
      'or cell, tag and umis for a matrix, or give a row for each cell and a column for each tag.',
  );
}

function cloneColumns(table: StartedTable, columns: number[], libraries: Libraries): CloneColumn[] {
  const { firstBatch, schema } = table;
  const found = columns.map((column) => ({ column, library: libraries.find(schema.fields[column].name) }));
  const ofLibraries = found.filter(({ library }) => library !== undefined);
  // R calls any unnamed columns V1, V2 and V3.
  const holdsDna = ({ column }: CloneColumn): boolean =>
    firstBatch !== undefined &&
    mostly(sampleText(firstBatch.column(column)), (cell) => /^[ACGT]{6,}(-\d+)?$/.test(cell));
  const unknown = found.find(
    ({ column, library }) => library === undefined && CLONE_HEADER.test(schema.fields[column].name),
  );
  if (unknown) {
    const header = quoted(schema.fields[unknown.column].name);
    refuse(table.name, `the column ${header} is of no known library. List all of yours in --library, or remove it.`);
  }
  if (ofLibraries.length > 0) return ofLibraries.some(holdsDna) ? [] : ofLibraries;
  const clone = columnFor(table, 'clone');
  return clone === undefined || !columns.includes(clone) ? [] : [{ column: clone }];
}

function countColumns(table: StartedTable): { umi?: number; count?: number } {
  const [umi, reads, umis] = (['umi', 'reads', 'umis'] as const).map((role) => columnFor(table, role));
  if (umi === undefined) {
    if (umis === undefined) refuse(table.name, 'there is no column "umi" of sequences or "umis" of counts. Add one.');
    return { count: umis };
  }
  if (table.firstBatch && mostly(sampleText(table.firstBatch.column(umi)), looksLikeNumber) && reads === undefined) {
    refuse(table.name, 'the column of UMIs holds numbers. Call it "umis" if they are counts, or else add "reads".');
  }
  return { umi, count: reads };
}
