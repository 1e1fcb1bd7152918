import { Table } from 'apache-arrow';
import writeExcelFile from 'write-excel-file/node';
import { toText } from '../../src/formats/columns/cast.js';
import { textAt } from '../../src/formats/columns/text-column.js';
import { type Compression, type OutputFormatName, writeTable } from '../../src/formats/write-table.js';
import { convert } from '../../src/operations/convert.js';
import { readSequenceRows } from '../../src/operations/input/sequence-rows.js';
import { emptySummary } from '../../src/summary.js';

type Content = string | Uint8Array;

export function source(content: Content, name = 'in', chunkSize = 2 ** 16) {
  const bytes = Buffer.from(content);
  return {
    name,
    size: bytes.length,
    async *chunks() {
      for (let at = 0; at < bytes.length; at += chunkSize) yield Buffer.from(bytes.subarray(at, at + chunkSize));
    },
  };
}

function sourcesOf(input) {
  return [input].flat().map((one) => {
    if (one instanceof Table) return { name: 'table', schema: one.schema, batches: one.batches };
    return typeof one === 'string' || one instanceof Uint8Array ? source(one) : one;
  });
}

/** What an operation is handed: `[sequence, count, ...groups]` for each row. */
export async function sequences(input, options = {}) {
  const summary = emptySummary('test');
  const { rows, groupNames } = await readSequenceRows(sourcesOf(input), options, summary, {});
  const found: (string | number)[][] = [];
  for await (const { size, sequences, counts, groups } of rows) {
    for (let row = 0; row < size; row++) {
      found.push([textAt(sequences, row), counts?.[row] ?? 1, ...groups.map((group) => textAt(group, row))]);
    }
  }
  return { rows: found, groupNames, findings: summary.inputs[0], warnings: summary.warnings };
}

export function converted(input, options = {}) {
  return convert.run(
    { input: sourcesOf(input) },
    { keepHeaderLines: false, ...options },
    { devices: undefined as never },
  );
}

/** The column names and then every row, as text. */
export async function cells(input, options = {}) {
  const { schema, batches } = await converted(input, options);
  const rows = [schema.fields.map(({ name }) => name)];
  for await (const batch of batches) {
    const columns = batch.data.children.map(toText);
    for (let row = 0; row < batch.numRows; row++) rows.push(columns.map((column) => textAt(column, row)));
  }
  return rows;
}

export async function collect(chunks: AsyncIterable<Uint8Array>) {
  const all: Uint8Array[] = [];
  for await (const chunk of chunks) all.push(chunk);
  return Buffer.concat(all);
}

export async function written(input, format: OutputFormatName, options = {}, compression?: Compression) {
  return collect(writeTable(await converted(input, options), format, compression));
}

/** A seeded generator of whole numbers below a bound. */
export function randomBelow(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  return (bound: number) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * bound);
  };
}

export function randomRows(size: number, seed = 1): [string, number][] {
  const below = randomBelow(seed);
  return Array.from({ length: size }, () => [Array.from({ length: 20 }, () => 'ACGT'[below(4)]).join(''), below(5000)]);
}

export const tsvOf = (rows: unknown[][]) => rows.map((row) => `${row.join('\t')}\n`).join('');

export const workbook = (sheets: Record<string, unknown[][]>) =>
  writeExcelFile(Object.entries(sheets).map(([sheet, data]) => ({ sheet, data }))).toBuffer();
