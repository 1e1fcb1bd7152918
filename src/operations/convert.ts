import { type Data, DataType, Field, Float64, Int64, makeData, type RecordBatch, Schema, Utf8 } from 'apache-arrow';
import * as v from 'valibot';
import { HamtileError } from '../errors.js';
import { alignColumns } from '../formats/align-columns.js';
import { toText } from '../formats/columns/cast.js';
import { MISSING } from '../formats/columns/cell-kinds.js';
import { textAt, utf8DataFromStrings, validityOf } from '../formats/columns/text-column.js';
import { closingOnError, readTables, type StartedTable } from '../formats/read-tables.js';
import { COMMENTS_KEY, type TableBatch, toRecordBatch } from '../formats/table.js';
import { emptySummary } from '../summary.js';
import { chooseColumns, findColumn } from './input/choose-columns.js';
import type { Operation } from './operation.js';
import { tableOptions } from './options/input-options.js';
import { names, text, toggle } from './options/option.js';
import { warningOfUnused, warnOfNoEffect } from './options/unused-options.js';

const options = v.strictObject({
  column: v.optional(text({ description: 'For FASTA and FASTQ: the column of sequences.', value: 'NAME' })),
  name: v.optional(
    names({ description: 'For FASTA and FASTQ: the columns that name a record, joined by "_".', value: 'NAME,...' }),
  ),
  description: v.optional(
    names({ description: 'For FASTA and FASTQ: the columns to follow the name as key=value.', value: 'NAME,...' }),
  ),
  select: v.optional(names({ description: 'The columns to keep, in this order.', value: 'NAME,...' })),
  integers: v.optional(names({ description: 'Text columns to store as whole numbers.', value: 'NAME,...' })),
  decimals: v.optional(names({ description: 'Text columns to store as floating-point numbers.', value: 'NAME,...' })),
  keepHeaderLines: toggle({ description: 'Keep the header lines of a GFF or GTF file, as comments above TSV or CSV.' }),
  ...tableOptions,
});

type ConvertOptions = v.InferOutput<typeof options>;

interface OutputColumn {
  field: Field;
  make(batch: TableBatch): Data;
}

export const convert: Operation<typeof options.entries> = {
  name: 'convert',
  description: 'Write any input in another format: a table as FASTA, or FASTA, GFF or GTF as a table.',
  extraInputs: {},
  options,
  async run(inputs, options, context) {
    const summary = emptySummary('convert');
    const { first, tables } = await readTables(inputs.input, options, summary, context);
    const columns =
      first.schema.fields.length === 0 ? [] : await closingOnError(first, () => planColumns(first, options));
    if (options.keepHeaderLines && !first.comments)
      warnOfNoEffect(summary, 'keepHeaderLines', 'the input is not GFF or GTF');
    const metadata = new Map(
      options.keepHeaderLines && first.comments ? [[COMMENTS_KEY, first.comments.join('\n')]] : [],
    );
    const schema = new Schema(
      columns.map(({ field }) => field),
      metadata,
    );
    async function* batches(): AsyncGenerator<RecordBatch> {
      for await (const table of warningOfUnused(tables, inputs.input, options, summary)) {
        for await (const given of table.batches) {
          const batch = alignColumns(given, table, first);
          summary.rows += batch.size;
          summary.count += batch.size;
          yield toRecordBatch(schema, { size: batch.size, column: (index) => columns[index].make(batch) });
        }
      }
    }
    return { schema, batches: batches(), summary };
  },
};

function planColumns(table: StartedTable, options: ConvertOptions): OutputColumn[] {
  const find = (wanted: string[] | undefined, flag: string): number[] =>
    (wanted ?? []).map((name) => findColumn(table, name, flag));
  const [integers, decimals] = [find(options.integers, '--integers'), find(options.decimals, '--decimals')];
  const given = table.schema.fields.map((field, index): OutputColumn => {
    if (!integers.includes(index) && !decimals.includes(index)) return { field, make: (batch) => batch.column(index) };
    const numeric = new Field(field.name, integers.includes(index) ? new Int64() : new Float64(), true);
    return { field: numeric, make: (batch) => parseNumbers(batch, index, numeric) };
  });
  const makesRecords = (options.column ?? options.name ?? options.description) !== undefined;
  if (options.select && makesRecords) {
    throw new HamtileError('usage', '--select does not go with --column, --name or --description. Use --description.');
  }
  if (!makesRecords)
    return options.select ? [...new Set(find(options.select, '--select'))].map((at) => given[at]) : given;

  const renamed = (index: number, name: string): OutputColumn => ({
    ...given[index],
    field: given[index].field.clone({ name }),
  });
  const { sequence } = chooseColumns(table, table.firstBatch, { column: options.column, countColumn: 'none' }, []);
  const named = (name: string): OutputColumn[] =>
    given.filter(({ field }, index) => field.name.toLowerCase() === name && index !== sequence);
  const nameParts = find(options.name, '--name').map((index) => given[index]);
  const descriptionParts = find(options.description, '--description').map((index) => given[index]);
  return [
    ...(options.name ? [joined('name', nameParts, '_', (_, cell) => cell.replace(/\s/g, '-'))] : named('name')),
    ...(options.description
      ? [joined('description', descriptionParts, ';', (key, cell) => `${key}=${cell}`.replace(/\s/g, '_'))]
      : []),
    renamed(sequence, 'sequence'),
    ...named('quality'),
  ];
}

function joined(
  name: string,
  parts: OutputColumn[],
  separator: string,
  show: (key: string, cell: string) => string,
): OutputColumn {
  return {
    field: new Field(name, new Utf8(), true),
    make(batch) {
      const texts = parts.map((part) => toText(part.make(batch)));
      const join = (row: number): string =>
        texts.map((column, index) => show(parts[index].field.name, textAt(column, row))).join(separator);
      return utf8DataFromStrings(Array.from({ length: batch.size }, (_, row) => join(row)));
    },
  };
}

function parseNumbers(batch: TableBatch, index: number, { name, type }: Field): Data {
  const column = toText(batch.column(index));
  const isInteger = DataType.isInt(type);
  const cells = Array.from({ length: batch.size }, (_, row) => {
    const cell = textAt(column, row).trim();
    if (cell === '' || cell === '.' || MISSING.test(cell)) return null;
    if (isInteger && /^-?\d{1,18}$/.test(cell)) return cell;
    const number = /^[\d.e+-]+$/i.test(cell) ? Number(cell) : Number.NaN;
    if (isInteger ? Number.isSafeInteger(number) : Number.isFinite(number)) return number;
    const [kind, flag] = isInteger ? ['a whole number', '--integers'] : ['a number', '--decimals'];
    const cause = `${JSON.stringify(cell.slice(0, 40))} in column "${name}" is not ${kind}`;
    throw new HamtileError('input', `${batch.place(row)}: ${cause}. Correct it, or leave the column out of ${flag}.`);
  });
  const nullBitmap = validityOf(batch.size, (row) => cells[row] !== null);
  return isInteger
    ? makeData({ type: new Int64(), nullBitmap, data: BigInt64Array.from(cells, (cell) => BigInt(cell ?? 0)) })
    : makeData({ type: new Float64(), nullBitmap, data: Float64Array.from(cells, Number) });
}
