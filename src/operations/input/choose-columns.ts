import { HamtileError } from '../../errors.js';
import { sampleText } from '../../formats/columns/cast.js';
import {
  columnsOfDna,
  looksLikeDna,
  looksLikeNumber,
  mostly,
  namesSequences,
} from '../../formats/columns/cell-kinds.js';
import type { SourceTable } from '../../formats/read-table.js';
import type { TableBatch } from '../../formats/table.js';
import type { InputOptions } from '../options/input-options.js';

/** Positions in a table's schema. */
export interface ChosenColumns {
  sequence: number;
  count: number | null;
  groups: number[];
}

interface Candidate {
  index: number;
  name: string;
  cells: string[];
}

const COUNT_NAME =
  /^(?:(?:n|num|number|total|raw) (?:of )?)?n?(?:(?:read|umi|barcode|molecule) ?)?(?:counts?|reads|umis|molecules)$/;
/** These mean a count only above whole numbers. */
const LOOSE_COUNT_NAME = /^(?:n|cnt|freq|frequency|abundance|size|total|weight|copies|occurrences|.+ counts?)$/;

const words = (name: string): string =>
  name
    .toLowerCase()
    .replace(/[\s._-]+/g, ' ')
    .trim();

export function listNames(names: string[]): string {
  const shown = names.slice(0, 12).map((name) => JSON.stringify(name.slice(0, 60)));
  if (names.length > shown.length) shown.push(`${names.length - shown.length} more`);
  return shown.length < 2 ? (shown[0] ?? 'none') : `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`;
}

/** The name that is `wanted`, exactly, or else the only one that is if case and spacing are ignored. */
export function findName(names: string[], wanted: string): string | undefined {
  if (names.includes(wanted)) return wanted;
  const alike = names.filter((name) => words(name.normalize()) === words(wanted.normalize()));
  return alike.length === 1 ? alike[0] : undefined;
}

/** The position of the column that `flag` names: exactly, else ignoring case and spacing, else by number from 1. */
export function findColumn(
  { name: source, schema }: Pick<SourceTable, 'name' | 'schema'>,
  wanted: string,
  flag: string,
): number {
  const names = schema.fields.map(({ name }) => name);
  const named = findName(names, wanted);
  if (named !== undefined) return names.indexOf(named);
  if (/^[1-9]\d*$/.test(wanted) && Number(wanted) <= names.length) return Number(wanted) - 1;
  throw new HamtileError('input', `${source}: no column "${wanted}" for ${flag}. Its columns are ${listNames(names)}.`);
}

/** The positions of the columns of `--group-by`. */
export function findGroups(table: SourceTable, wanted: string[]): number[] {
  const groups = wanted.map((name) => findColumn(table, name, '--group-by'));
  const repeated = groups.find((column, at) => groups.indexOf(column) < at);
  if (repeated === undefined) return groups;
  const { name } = table.schema.fields[repeated];
  throw new HamtileError('usage', `--group-by names the column "${name}" twice. Name it once.`);
}

/** Takes the columns that the options name, and finds the others from the header and the first rows. */
export function chooseColumns(
  table: SourceTable,
  first: TableBatch | undefined,
  options: InputOptions,
  warnings: string[],
): ChosenColumns {
  const groups = findGroups(table, options.groupBy ?? []);
  const sequenceName = options.column ?? table.roles?.sequence;
  const countName = options.countColumn === 'none' ? null : (options.countColumn ?? table.roles?.count);
  let sequence = sequenceName === undefined ? undefined : findColumn(table, sequenceName, '--column');
  let count = typeof countName === 'string' ? findColumn(table, countName, '--count-column') : countName;
  if (sequence !== undefined && count !== undefined) return { sequence, count, groups };

  const free = table.schema.fields
    .map(({ name }, index) => ({ index, name }))
    .filter(({ index }) => index !== sequence && index !== count && !groups.includes(index))
    .map((column) => ({ ...column, cells: first ? sampleText(first.column(column.index)) : [] }));
  const found = sequence ?? findSequences(table, free);
  sequence = found;
  const others = free.filter(({ index }) => index !== found);
  if (count === undefined)
    count = table.unnamed ? findUnnamedCounts(table, others, found) : findCounts(table, others, warnings);
  return { sequence, count, groups };
}

function findSequences(table: SourceTable, columns: Candidate[]): number {
  const dna = columnsOfDna(columns);
  const named = columns.filter(({ name }) => /^(?:sequences?|seq)$/.test(words(name)));
  if (named.length === 1 && !mostly(named[0].cells, looksLikeNumber)) return named[0].index;
  if (dna.length > 1) {
    const names = listNames(dna.map(({ name }) => name));
    const message = `columns ${names} ${dna.length === 2 ? 'both' : 'all'} hold DNA. Choose one with --column.`;
    throw new HamtileError('input', `${table.name}: ${message}`);
  }
  if (dna.length === 1) return dna[0].index;
  const text = columns.filter(({ cells }) => !mostly(cells, looksLikeNumber));
  const likely =
    text.length === 1 ? text : text.filter(({ name }) => namesSequences(name) && !COUNT_NAME.test(words(name)));
  // With no rows, any column will do.
  if (likely.length === 1 || (text.length > 0 && columns.every(({ cells }) => cells.length === 0))) {
    return (likely[0] ?? text[0]).index;
  }
  const names = listNames(table.schema.fields.map(({ name }) => name));
  throw new HamtileError('input', `${table.name}: no column of DNA was found among ${names}. Name it with --column.`);
}

function findCounts(table: SourceTable, columns: Candidate[], warnings: string[]): number | null {
  const isWhole = (cell: string): boolean =>
    looksLikeNumber(cell) && !/^\d*[.,](?!\d{3}$)\d*[1-9]\d*$|^0[.,]\d*[1-9]|e-/i.test(cell);
  const tiers = [
    columns.filter(({ name }) => /^counts?$/.test(words(name))),
    columns.filter(({ name, cells }) => COUNT_NAME.test(words(name)) && !mostly(cells, looksLikeDna)),
    columns.filter(({ name, cells }) => LOOSE_COUNT_NAME.test(words(name)) && mostly(cells, isWhole)),
  ];
  const named = tiers.find((tier) => tier.length > 0);
  if (named) return onlyCounts(table, named);
  const numeric = columns.filter((column) => mostly(column.cells, isWhole) && !numbersRows(column));
  if (numeric.length > 0) {
    const names = listNames(numeric.map(({ name }) => name));
    warnings.push(`${table.name}: each row counts once. To take counts from among ${names}, set --count-column.`);
  }
  return null;
}

function findUnnamedCounts(table: SourceTable, columns: Candidate[], sequence: number): number | null {
  const numeric = columns.filter(({ cells }) => mostly(cells, looksLikeNumber));
  const counts = numeric.filter((column) => column.index > sequence || !numbersRows(column));
  return counts.length > 0 ? onlyCounts(table, counts) : null;
}

/** Whether the first column just numbers the rows, from 0 or from 1. */
function numbersRows({ index, cells }: Candidate): boolean {
  const first = Number(cells[0]);
  return index === 0 && cells.length > 2 && first <= 1 && cells.every((cell, row) => Number(cell) === first + row);
}

function onlyCounts(table: SourceTable, columns: Candidate[]): number {
  if (columns.length === 1) return columns[0].index;
  throw new HamtileError(
    'input',
    `${table.name}: columns ${listNames(columns.map(({ name }) => name))} could each hold the counts. ` +
      'Choose one with --count-column, or count each row once with --count-column none.',
  );
}
