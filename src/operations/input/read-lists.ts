import { HamtileError } from '../../errors.js';
import { sampleText, toText } from '../../formats/columns/cast.js';
import { looksLikeDna, mostly } from '../../formats/columns/cell-kinds.js';
import { rewriteText, textAt } from '../../formats/columns/text-column.js';
import { readTables, type StartedTable } from '../../formats/read-tables.js';
import { joinSpans, SpanList, spansOf } from '../../formats/reads/spans.js';
import type { Source } from '../../formats/source.js';
import type { TableBatch } from '../../formats/table.js';
import type { Monitor } from '../../progress.js';
import { inUpperCase } from '../../reads/columns.js';
import { Correction } from '../../reads/correction.js';
import type { Extraction } from '../../reads/extraction.js';
import { type KnownList, KnownListBuilder } from '../../reads/known-list.js';
import { range } from '../../sequences/arrays.js';
import type { TextColumn } from '../../sequences/rows.js';
import { spell } from '../../sequences/spell.js';
import type { Summary } from '../../summary.js';
import type { ExtractionOptions } from '../options/extraction-options.js';
import type { Lists } from '../options/input-options.js';
import { chooseColumns, listNames } from './choose-columns.js';
import { SequenceCleaner, trimText } from './clean-sequences.js';

const SAMPLE_NAMES = [/^sample[\s._-]?id$/i, /^sample([\s._-]?name)?$/i, /^(name|id|label)$/i];
const INDEX_NAME = /^(index|i[57]|barcode|sample[\s._-]?(index|barcode))[\s._-]?[12]?$/i;
const COMMA = 44;

/** Reads the sample sheet and the whitelist. The summary gets `correctedSamples` and `correctedBarcodes`. */
export async function readCorrections(
  { samples, whitelist, search }: Lists,
  options: ExtractionOptions,
  extraction: Extraction,
  summary: Summary,
  { signal }: Monitor,
): Promise<Correction[]> {
  const corrections: Correction[] = [];
  const counter = (key: 'correctedSamples' | 'correctedBarcodes'): ((rows: number) => void) => {
    let total = 0;
    return (rows) => {
      total += rows;
      summary[key] = total;
    };
  };
  const plain = { wildcard: false, bothStrands: false };
  if (samples.length > 0) {
    const list = await readList(samples, summary, { signal }, addSamples);
    const rules = { ...plain, metric: 'hamming' as const, distance: options.sampleDistance ?? 1 };
    const reasons = ['sampleUnmatched', 'sampleAmbiguous'] as const;
    const settings = { field: 'sample', reasons, rules, margin: 1, onCorrected: counter('correctedSamples') };
    corrections.push(new Correction(list, settings, search));
  }
  if (whitelist.length > 0) {
    const field = options.whitelistField ?? (extraction.fields.includes('cell') ? 'cell' : extraction.mainColumn(true));
    if (!extraction.fields.includes(field)) {
      const way =
        extraction.fields.length > 0
          ? `Set --whitelist-field to one of ${listNames(extraction.fields)}`
          : 'Cut one out of the reads, or use hamtile match';
      throw new HamtileError(
        'usage',
        `--whitelist has no field "${options.whitelistField ?? 'cell'}" to correct. ${way}.`,
      );
    }
    const list = await readList(whitelist, summary, { signal }, (table, into) => addBarcodes(table, into, options));
    const distance = options.whitelistDistance ?? (list.isVariant?.includes(1) ? 0 : 1);
    const rules = { ...plain, metric: options.whitelistMetric ?? 'hamming', distance };
    const margin = options.whitelistMargin ?? 1;
    const reasons = ['whitelistUnmatched', 'whitelistAmbiguous'] as const;
    const settings = { field, reasons, rules, margin, onCorrected: counter('correctedBarcodes') };
    corrections.push(new Correction(list, settings, search));
  }
  return corrections;
}

/** A whitelist, with the name of each barcode where the file has a column of names beside it. */
export async function readCellList(
  source: Source,
  summary: Summary,
  { signal }: Monitor,
): Promise<KnownList & { names?: Map<string, string> }> {
  let isNamed = false;
  const list = await readList([source], summary, { signal }, (table, into) => {
    const { firstBatch, schema, unnamed } = table;
    const holdsDna = schema.fields.map(
      (_, index) => firstBatch && mostly(sampleText(firstBatch.column(index)), (cell) => /^[ACGTN]{3,}$/i.test(cell)),
    );
    isNamed =
      holdsDna.filter(Boolean).length === 1 && (unnamed ? holdsDna.length === 2 : holdsDna.length > 1) && !table.roles;
    return isNamed ? addSamples(table, into) : addBarcodes(table, into, {});
  });
  if (!isNamed) return list;
  const ids = range(list.set.size);
  const [barcodes, names] = [spell(list.set, ids), list.spell(ids)];
  const named = new Map(Array.from(ids, (id) => [textAt(barcodes, id), textAt(names, id)]));
  return { set: list.set, spell: (some) => spell(list.set, some), names: named };
}

async function readList(
  sources: Source[],
  summary: Summary,
  monitor: Monitor,
  add: (table: StartedTable, list: KnownListBuilder) => Promise<void>,
): Promise<KnownList> {
  const builder = new KnownListBuilder();
  for await (const table of (await readTables(sources, {}, summary, monitor)).tables) await add(table, builder);
  const list = builder.finish();
  if (list.set.size > 0) return list;
  throw new HamtileError('input', `${sources[0].name}: the list has no sequences. Check that it is the right file.`);
}

/** UMI-tools writes each barcode, then the misreadings to correct to it with commas between them, then counts. */
async function addBarcodes(table: StartedTable, list: KnownListBuilder, options: ExtractionOptions): Promise<void> {
  const { firstBatch, findings, schema } = table;
  const second = table.unnamed && firstBatch && schema.fields.length > 1 ? sampleText(firstBatch.column(1)) : [];
  const isUmiTools =
    options.whitelistColumn === undefined &&
    second.length > 0 &&
    second.every((cell) => /^[ACGTN]{4}[ACGTN,]*$/i.test(cell)) &&
    mostly(firstBatch ? sampleText(firstBatch.column(0)) : [], looksLikeDna);
  const column = isUmiTools ? 0 : barcodeColumn(table, options.whitelistColumn);
  findings.column = schema.fields[column].name;
  const cleaner = new SequenceCleaner(false, () => {});
  for await (const batch of table.batches) {
    const barcodes = cleaner.clean(toText(batch.column(column)));
    if (!isUmiTools || options.whitelistDistance !== undefined) list.add(barcodes, batch.place);
    else addWithVariants(list, inUpperCase(joinSpans([spansOf(barcodes)]), batch.place), batch);
  }
}

function barcodeColumn(table: StartedTable, column: string | undefined): number {
  try {
    return chooseColumns(table, table.firstBatch, { column, countColumn: 'none' }, []).sequence;
  } catch (error) {
    if (!(error instanceof HamtileError)) throw error;
    throw new HamtileError(error.kind, error.message.replaceAll('--column', '--whitelist-column'), { cause: error });
  }
}

function addWithVariants(list: KnownListBuilder, barcodes: TextColumn, batch: TableBatch): void {
  list.add(barcodes, batch.place, barcodes);
  const { bytes, offsets } = trimText(toText(batch.column(1)));
  const [variants, targets] = [new SpanList(), new SpanList()];
  const rows: number[] = [];
  for (let row = 0; row < batch.size; row++) {
    for (let start = offsets[row], end = start; start < offsets[row + 1]; start = ++end) {
      while (end < offsets[row + 1] && bytes[end] !== COMMA) end++;
      variants.add(start, end);
      targets.add(barcodes.offsets[row], barcodes.offsets[row + 1]);
      rows.push(row);
    }
  }
  const place = (variant: number): string => batch.place(rows[variant]);
  list.add(joinSpans([variants.take(bytes)]), place, joinSpans([targets.take(barcodes.bytes)]), true);
}

/** A sheet has a column of indexes, or two that are joined, and usually one of names. */
async function addSamples(table: StartedTable, list: KnownListBuilder): Promise<void> {
  const { firstBatch, findings, schema } = table;
  if (!firstBatch) return;
  const columns = schema.fields.map(({ name }, index) => ({
    name,
    index,
    cells: sampleText(firstBatch.column(index)),
  }));
  const isIndex = (cell: string): boolean => /^[ACGTN]{3,}([+-][ACGTN]{3,})?$/i.test(cell);
  const dna = columns.filter(({ cells }) => mostly(cells, isIndex));
  const indexes = dna.some(({ name }) => INDEX_NAME.test(name)) ? dna.filter(({ name }) => INDEX_NAME.test(name)) : dna;
  if (indexes.length === 0 || indexes.length > 2) {
    const cause = `a sample sheet has one or two columns of indexes, and this has ${indexes.length}`;
    throw new HamtileError('input', `${table.name}: ${cause}. Call them index and index2.`);
  }
  const others = columns.filter((column) => !indexes.includes(column) && column.cells.length > 0);
  const named = SAMPLE_NAMES.flatMap((pattern) => others.filter(({ name }) => pattern.test(name)))[0] ?? others[0];
  findings.column = indexes.map(({ name }) => name);
  findings.nameColumn = named?.name;
  for await (const batch of table.batches) {
    const joined = joinSpans(indexes.map(({ index }) => spansOf(withoutJoiners(toText(batch.column(index))))));
    const names = named ? trimText(toText(batch.column(named.index))) : inUpperCase(joined, batch.place);
    for (let row = 0; row < batch.size; row++) {
      if ((textAt(names, row) === '') === (textAt(joined, row) === '')) continue;
      throw new HamtileError('input', `${batch.place(row)}: a sample needs both a name and an index. Fill in both.`);
    }
    list.add(joined, batch.place, names);
  }
}

/** `ACGT+TTGA` and `ACGT-TTGA` are two indexes in one cell. */
function withoutJoiners(column: TextColumn): TextColumn {
  return rewriteText(
    column,
    () => true,
    (cell) => cell.replace(/[\s+-]/g, ''),
  );
}
