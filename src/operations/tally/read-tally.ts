import { GENE_TAGS, namesSeveralGenes, REGION_KINDS } from '../../alignments/genes.js';
import type { DropReason } from '../../drop-reasons.js';
import { HamtileError } from '../../errors.js';
import { sampleText, toText } from '../../formats/columns/cast.js';
import { looksLikeDna, mostly } from '../../formats/columns/cell-kinds.js';
import { takeText } from '../../formats/columns/text-column.js';
import { closingOnError, type StartedTable } from '../../formats/read-tables.js';
import { rowRange } from '../../formats/reads/read-batch.js';
import { constantSpans, joinSpans } from '../../formats/reads/spans.js';
import { type Distinct, DistinctCounter } from '../../sequences/distinct-counter.js';
import { GroupKeys } from '../../sequences/group-keys.js';
import type { SequenceRows, TextColumn } from '../../sequences/rows.js';
import { recordDropped, type Summary } from '../../summary.js';
import type { CountOptions } from '../count.js';
import type { EngineRun } from '../engine/engine-run.js';
import { BudgetedReader } from '../engine/read-distinct.js';
import { chooseColumns } from '../input/choose-columns.js';
import { trimText } from '../input/clean-sequences.js';
import { openInput } from '../input/open-input.js';
import { decimalMarkOf, readCounts } from '../input/read-counts.js';
import type { Inputs } from '../operation.js';
import { type CountColumns, chooseCountColumns, tagsToCount } from './count-columns.js';

/** The distinct UMIs of each *entry*, which is one feature in one group. Without UMIs, an entry has one stand-in. */
export interface Tally extends Distinct {
  /** The group columns, and then the feature's. */
  names: string[];
  /** The cells of each entry. `set.groups` holds entries' numbers. */
  keys: GroupKeys;
  hasUmis: boolean;
}

type Test = [reason: DropReason, column: TextColumn, fails: (column: TextColumn, row: number) => boolean];

const [HYPHEN, LETTER_N, LETTER_A] = Buffer.from('-NA');
const UNASSIGNED = Buffer.from('Unassigned');
const TWO_UNDERSCORES = Buffer.from('__');
const REGIONS = REGION_KINDS.map((kind) => Buffer.from(kind));

export async function readTally(run: EngineRun, inputs: Inputs, options: CountOptions): Promise<Tally> {
  const { summary } = run;
  const reader = new BudgetedReader(run);
  const settings = { ...options, moreTags: tagsToCount(options), lists: run.lists(inputs) };
  const { first, tables, fields, settled } = await openInput(inputs.input, settings, summary, reader.monitor);
  const choose = (table: StartedTable): Promise<CountColumns> =>
    closingOnError(table, () => chooseCountColumns(table, fields, options));
  const chosen = first.schema.fields.length > 0 ? await choose(first) : { keys: [], umi: null };
  const hasUmis = chosen.umi !== null;
  async function* rows(): AsyncGenerator<SequenceRows> {
    for await (const table of tables) {
      const columns = table === first ? chosen : await choose(table);
      if (columns.keys.length !== chosen.keys.length || (columns.umi !== null) !== hasUmis) {
        const way = 'Name them with --feature, --group-by and --umi';
        throw new HamtileError('input', `${table.name}: it has other columns to count than ${first.name}. ${way}.`);
      }
      yield* countableRows(table, columns, { ...options, ...settled }, summary);
    }
  }
  const names = chosen.keys.length > 0 ? chosen.keys.map((index) => first.schema.fields[index].name) : ['feature'];
  const keys = new GroupKeys();
  const rules = { dropUnknown: options.unknown === 'drop', bothStrands: false, countRows: options.minCount > 0 };
  const counter = new DistinctCounter(rules, keys);
  await reader.count({ rows: rows() }, counter, summary, false);
  return { ...counter.finish(keys.sort()), names, keys, hasUmis };
}

async function* countableRows(
  table: StartedTable,
  { keys, umi }: CountColumns,
  options: CountOptions,
  summary: Summary,
): AsyncGenerator<SequenceRows> {
  const { findings, schema, firstBatch } = table;
  const nameOf = (index: number): string => schema.fields[index].name;
  const used = {
    column: nameOf(umi ?? keys[keys.length - 1]),
    groupBy: keys.map(nameOf),
    countColumn: options.countColumn,
  };
  const { count } = chooseColumns(table, firstBatch, used, summary.warnings);
  Object.assign(findings, {
    feature: used.groupBy.at(-1),
    groupBy: used.groupBy.slice(0, -1),
    umi: umi === null ? null : nameOf(umi),
    countColumn: count === null ? null : nameOf(count),
  });
  const isBarcode = (cell: string): boolean => cell.length > 5 && looksLikeDna(cell);
  const holdsDna = keys.map(
    (index) => firstBatch !== undefined && mostly(sampleText(firstBatch.column(index)), isBarcode),
  );
  const featureName = nameOf(keys[keys.length - 1]);
  const isGeneTag = GENE_TAGS.includes(featureName);
  const mark = decimalMarkOf(table, options);
  for await (const batch of table.batches) {
    const { size, place } = batch;
    const text = (index: number): TextColumn => trimText(toText(batch.column(index)));
    const groups = keys.map((index, key) => (holdsDna[key] ? inCapitals(text(index)) : text(index)));
    const features = groups[groups.length - 1];
    const sequences = umi === null ? joinSpans([constantSpans('A', size)]) : text(umi);
    const counts = count === null ? null : readCounts(batch.column(count), features, mark, place);
    const tests: Test[] = [
      ['noFeature', features, isUnassigned],
      ...groups.slice(0, -1).map((column): Test => ['noGroup', column, isMissing]),
      ['noUmi', sequences, isMissing],
    ];
    if (isGeneTag) tests.unshift(['severalGenes', features, hasSeveralGenes]);
    if (featureName === 'XF' && options.feature === undefined) tests.unshift(['noFeature', features, isRegionKind]);
    if (umi !== null && counts) tests.push(['zeroCount', sequences, (_, row) => counts[row] === 0]);
    yield withoutFailing({ size, sequences, counts, groups, place }, tests, summary);
  }
}

function withoutFailing(rows: SequenceRows, tests: Test[], summary: Summary): SequenceRows {
  const { size, counts } = rows;
  const isDropped = new Uint8Array(size);
  for (const [reason, column, fails] of tests) {
    let dropped = 0;
    let count = 0;
    for (let row = 0; row < size; row++) {
      if (isDropped[row] || !fails(column, row)) continue;
      isDropped[row] = 1;
      dropped++;
      count += counts ? counts[row] : 1;
    }
    recordDropped(summary, reason, dropped, count);
    summary.rows += dropped;
    summary.count += count;
  }
  if (!isDropped.includes(1)) return rows;
  const kept = rowRange(0, size).filter((row) => !isDropped[row]);
  const pick = (column: TextColumn): TextColumn => takeText(column, kept);
  return {
    size: kept.length,
    sequences: pick(rows.sequences),
    counts: counts?.filter((_, row) => !isDropped[row]) ?? null,
    groups: rows.groups.map(pick),
    place: (row) => rows.place(kept[row]),
  };
}

/** Empty, or STARsolo's `-`, or R's `NA`. */
function isMissing({ bytes, offsets }: TextColumn, row: number): boolean {
  const at = offsets[row];
  const length = offsets[row + 1] - at;
  return (
    length === 0 ||
    (length === 1 && bytes[at] === HYPHEN) ||
    (length === 2 && bytes[at] === LETTER_N && bytes[at + 1] === LETTER_A)
  );
}

/** Also featureCounts' `Unassigned_...` and HTSeq's `__no_feature` and its like. */
function isUnassigned(column: TextColumn, row: number): boolean {
  return isMissing(column, row) || hasPrefix(column, row, UNASSIGNED) || hasPrefix(column, row, TWO_UNDERSCORES);
}

function isRegionKind(column: TextColumn, row: number): boolean {
  const length = column.offsets[row + 1] - column.offsets[row];
  return REGIONS.some((kind) => kind.length === length && hasPrefix(column, row, kind));
}

function hasSeveralGenes({ bytes, offsets }: TextColumn, row: number): boolean {
  return namesSeveralGenes(bytes, offsets[row], offsets[row + 1]);
}

function hasPrefix({ bytes, offsets }: TextColumn, row: number, prefix: Uint8Array): boolean {
  if (offsets[row + 1] - offsets[row] < prefix.length) return false;
  for (let at = 0; at < prefix.length; at++) if (bytes[offsets[row] + at] !== prefix[at]) return false;
  return true;
}

/** Barcodes are the same in either case. */
function inCapitals(column: TextColumn): TextColumn {
  const { bytes, offsets } = column;
  let at = offsets[0];
  while (at < offsets[offsets.length - 1] && bytes[at] < 97) at++;
  if (at === offsets[offsets.length - 1]) return column;
  return { bytes: bytes.map((byte) => (byte >= 97 && byte <= 122 ? byte - 32 : byte)), offsets };
}
