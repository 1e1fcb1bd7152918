import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as flechette from '@uwdata/flechette';
import { Table, tableFromArrays, Utf8, Utf8View, vectorFromArray } from 'apache-arrow';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/command.js';
import { duckdb } from './duckdb.js';
import { cells, randomRows, sequences, source, tsvOf, written } from './support.js';

const fixture = (name: string) => readFileSync(new URL(`../fixtures/formats/${name}`, import.meta.url));
const LONG = 'ACGTACGTACGTACGTACGT';

function typedTable() {
  const { utf8, uint64, int16, float32, bool, dateDay, timestamp, decimal, list, dictionary, TimeUnit } = flechette;
  const columns = {
    text: [['é\t"x', null, ''], utf8()],
    big: [[2n ** 63n, 0n, null], uint64()],
    small: [[-3, null, 7], int16()],
    float: [[0.1, null, 2], float32()],
    flag: [[true, false, null], bool()],
    day: [[new Date('2024-02-29'), null, new Date('1969-12-31')], dateDay()],
    moment: [[new Date('2024-02-29T10:00:00.25Z'), null, new Date(0)], timestamp(TimeUnit.MICROSECOND, 'UTC')],
    money: [[12.5, -0.05, null], decimal(9, 2)],
    items: [[[1, null], [], null], list(int16())],
    label: [['b', null, 'b'], dictionary(utf8())],
  };
  const part = (index: number) =>
    Object.fromEntries(Object.entries(columns).map(([name, pair]) => [name, pair[index]]));
  return flechette.tableFromArrays(part(0), { types: part(1), useBigInt: true });
}
const TYPED_TEXT = [
  ['text', 'big', 'small', 'float', 'flag', 'day', 'moment', 'money', 'items', 'label'],
  [
    'é\t"x',
    '9223372036854775808',
    '-3',
    '0.1',
    'true',
    '2024-02-29',
    '2024-02-29T10:00:00.25Z',
    '12.50',
    '[1,null]',
    'b',
  ],
  ['', '0', '', '', 'false', '', '', '-0.05', '[]', ''],
  ['', '', '7', '2', '', '1969-12-31', '1970-01-01T00:00:00Z', '', '', 'b'],
];

test.each(['stream', 'file'])('reads every common type from an Arrow %s that Flechette wrote', async (format) => {
  const file = flechette.tableToIPC(typedTable(), { format });
  expect(await cells(source(file, 'in', 13))).toEqual(TYPED_TEXT);
  await expect(cells(file.subarray(0, -12))).rejects.toThrow('the Arrow data is cut off or damaged');
});

test.each(['arrow', 'arrow-file'] as const)('writes %s that Flechette reads', async (format) => {
  const table = typedTable();
  const file = await written(flechette.tableToIPC(table, {}), format);
  expect(flechette.tableFromIPC(file, { useBigInt: true }).toArray()).toEqual(table.toArray());
  expect(await cells(file)).toEqual(TYPED_TEXT);
  const rows = randomRows(70_000);
  const many = flechette.tableFromIPC(await written(tsvOf(rows), format, { integers: ['2'] }));
  expect(many.toArray().map(Object.values)).toEqual(rows);
  expect(flechette.tableFromIPC(await written('a,b\n', format)).names).toEqual(['a', 'b']);
});

test('writes one Arrow file from batches with dictionaries of their own', async () => {
  const tables = [
    ['a', 'b'],
    ['c', 'a'],
  ].map((label) => tableFromArrays({ label }));
  for (const format of ['arrow', 'arrow-file'] as const) {
    expect((await cells(await written(tables, format))).flat()).toEqual(['label', 'a', 'b', 'c', 'a']);
  }
});

// Polars wrote these from one data frame, with a categorical `sample` and a null in each column.
test.each(['stream.arrows', 'lz4.arrow', 'zstd.arrow', 'lz4.parquet'])("reads Polars' %s", async (name) => {
  const { rows } = await sequences(fixture(`polars-${name}`), { groupBy: ['sample'] });
  expect(rows).toEqual([
    [LONG, 5, 'a'],
    ['ACGT', 2 ** 40, ''],
    ['', 0, 'b'],
    [LONG, 1, 'a'],
  ]);
});

test('reads and passes on view strings', async () => {
  const values = [LONG, null, 'ACGT', `${LONG}T`];
  const file = await written(new Table({ barcode: vectorFromArray(values, new Utf8View()) }), 'arrow');
  expect(flechette.tableFromIPC(file).getChild('barcode').toArray()).toEqual(values);
  expect((await sequences(file)).rows).toEqual(values.map((value) => [value ?? '', 1]));
});

test('reads the large strings of pandas, and slices of a table in memory', async () => {
  const rows = randomRows(70_000);
  const columns = { barcode: rows.map((row) => row[0]), n: rows.map((row) => row[1]) };
  const types = { barcode: flechette.largeUtf8(), n: flechette.int64() };
  expect((await sequences(flechette.tableToIPC(flechette.tableFromArrays(columns, { types }), {}))).rows).toEqual(rows);
  const table = new Table({ barcode: vectorFromArray([LONG, null, 'ACGTT', LONG], new Utf8()) }).slice(1, 3);
  expect((await sequences(table)).rows).toEqual([
    ['', 1],
    ['ACGTT', 1],
  ]);
  expect(await cells(await written(table, 'arrow'))).toEqual([['barcode'], [''], ['ACGTT']]);
});

test.each(['uncompressed', 'snappy', 'gzip', 'zstd', 'brotli', 'lz4_raw'])(
  'reads %s Parquet from DuckDB',
  async (codec) => {
    const [text, file] = ['in.tsv', 'out.parquet'].map((name) => join(scratchFolder(), name));
    const rows = randomRows(codec === 'zstd' ? 70_000 : 5000);
    writeFileSync(text, `barcode\tcount\n${tsvOf(rows)}`);
    const settings = codec === 'zstd' ? 'PARQUET_VERSION v2' : 'ROW_GROUP_SIZE 2048';
    await duckdb(`COPY (FROM '${text}') TO '${file}' (COMPRESSION ${codec}, ${settings})`);
    expect((await sequences(readFileSync(file))).rows).toEqual(rows);
    await expect(sequences(readFileSync(file).subarray(0, -9))).rejects.toThrow('the Parquet data is cut off');
  },
);

test('reads the types of DuckDB from Parquet', async () => {
  const file = join(scratchFolder(), 'out.parquet');
  const values = `18446744073709551615::UBIGINT a, -1::TINYINT b, 12.5::DECIMAL(9,2) c, DATE '2024-02-29' d,
    TIMESTAMP '2024-02-29 10:00:00.000001' e, ['x', NULL] f, {'k': 1} g, NULL::VARCHAR h, false i`;
  await duckdb(`COPY (SELECT ${values}) TO '${file}'`);
  expect((await cells(readFileSync(file)))[1]).toEqual([
    '18446744073709551615',
    '-1',
    '12.50',
    '2024-02-29',
    '2024-02-29T10:00:00.000001',
    '["x",null]',
    '{"k":1}',
    '',
    'false',
  ]);
});

test('writes Parquet that DuckDB reads', async () => {
  const file = join(scratchFolder(), 'out.parquet');
  writeFileSync(file, await written(flechette.tableToIPC(typedTable(), {}), 'parquet'));
  expect(await duckdb(`SELECT COLUMNS(* EXCLUDE moment)::VARCHAR, epoch_ms(moment)::VARCHAR FROM '${file}'`)).toEqual([
    ['é\t"x', '9223372036854775808', '-3', '0.1', 'true', '2024-02-29', '12.50', '[1,null]', 'b', '1709200800250'],
    [null, '0', null, null, 'false', null, '-0.05', '[]', null, null],
    ['', null, '7', '2.0', null, '1969-12-31', null, null, 'b', '0'],
  ]);
  const rows = randomRows(160_000);
  writeFileSync(file, await written(tsvOf(rows), 'parquet', { integers: ['2'] }));
  expect(tsvOf(await duckdb(`FROM '${file}'`))).toBe(tsvOf(rows));
  writeFileSync(file, await written('a,b\n', 'parquet'));
  expect(await duckdb(`SELECT count(b)::INT FROM '${file}'`)).toEqual([[0]]);
});

test('reads a file that is too large to be kept in memory through a temporary copy', async () => {
  const rows = Array.from({ length: 40 }, (_, index) => ['ACGT'[index % 4].repeat(2 ** 20 + index), 1]);
  const table = flechette.tableFromArrays({ sequence: rows.map((row) => row[0]) }, { maxBatchRows: 7 });
  const file = flechette.tableToIPC(table, { format: 'file' });
  expect(file.length).toBeGreaterThan(32 * 2 ** 20);
  expect(tsvOf((await sequences(file)).rows) === tsvOf(rows)).toBe(true);
});
