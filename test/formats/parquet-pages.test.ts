import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as flechette from '@uwdata/flechette';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { readRuns } from '../../src/formats/parquet/runs.js';
import { scratchFolder } from '../support/command.js';
import { duckdb } from './duckdb.js';
import { cells, written } from './support.js';

const COLUMNS = [
  "repeat('ACGT', i % 6) || i",
  "'label' || i % 300",
  'i * i * 1000003 - 7',
  '(i % 100 - 50)::TINYINT',
  '(4000000000 + i)::UINTEGER',
  'i % 3 = 0',
  '(i + 0.5)::DOUBLE',
  '(-i / 100)::DECIMAL(8, 2)',
  '(-i * 1000003)::DECIMAL(18, 3)',
  "(i || '23456789012345678901.25')::DECIMAL(38, 2) * (i % 2 * 2 - 1)",
  "DATE '1969-01-01' + i::INT",
  "TIME '00:00:00' + to_seconds(i)",
  'md5(i::VARCHAR)::UUID',
];
const QUERY = `SELECT ${COLUMNS.map((column, at) => `CASE WHEN i % ${at + 2} > 0 THEN ${column} END c${at}`)} FROM range(5000) t(i)`;
const asText = (from: string) => duckdb(`SELECT coalesce(COLUMNS(*)::VARCHAR, '') FROM ${from}`);

test.each(['v1', 'v2'])(
  'reads each type with nulls from pages of %s as DuckDB does, and writes it back',
  async (version) => {
    const [given, again] = ['given', 'again'].map((name) => join(scratchFolder(), `${name}.parquet`));
    await duckdb(`COPY (${QUERY}) TO '${given}' (PARQUET_VERSION ${version}, ROW_GROUP_SIZE 2048)`);
    const expected = await asText(`'${given}'`);
    expect((await cells(readFileSync(given))).slice(1)).toEqual(expected);
    writeFileSync(again, await written(readFileSync(given), 'parquet'));
    expect(await asText(`'${again}'`)).toEqual(expected);
  },
);

test.each(['DELTA_BYTE_ARRAY', 'DELTA_LENGTH_BYTE_ARRAY', 'PLAIN', 'RLE_DICTIONARY'] as const)(
  'reads text in the encoding %s',
  async (encoding) => {
    const data = Array.from({ length: 3000 }, (_, row) => (row % 9 === 4 ? null : `ACGTé${row >> 2}`));
    const file = parquetWriteBuffer({ columnData: [{ name: 'c', type: 'STRING', data, encoding }], pageSize: 2000 });
    expect((await cells(new Uint8Array(file))).flat()).toEqual(['c', ...data.map((text) => text ?? '')]);
  },
);

test('writes bytes as bytes, and every date and float as such', async () => {
  const { binary, fixedSizeBinary, dateMillisecond, float16 } = flechette;
  const columns = { a: [Uint8Array.of(255)], b: [Uint8Array.of(0, 200)], c: [new Date('1969-12-31')], d: [1.5] };
  const types = { a: binary(), b: fixedSizeBinary(2), c: dateMillisecond(), d: float16() };
  const file = join(scratchFolder(), 'out.parquet');
  writeFileSync(
    file,
    await written(flechette.tableToIPC(flechette.tableFromArrays(columns, { types }), {}), 'parquet'),
  );
  expect(await duckdb(`SELECT hex(a), hex(b), year(c)::INT, d * 2 FROM '${file}'`)).toEqual([['FF', '00C8', 1969, 3]]);
});

test('unpacks the runs of the specification, and refuses one that leaves its page', () => {
  const read = (bytes: number[], width: number, size: number) => [
    ...readRuns(Uint8Array.from(bytes), width, new Int32Array(size)),
  ];
  expect(read([3, 0b10001000, 0b11000110, 0b11111010, 4, 5], 3, 10)).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 5, 5]);
  expect(read([3, 1, 0, 0, 128, 2, 0, 0, 0], 32, 2)).toEqual([1 - 2 ** 31, 2]);
  expect(() => read([254, 255, 255, 255, 7, 1], 1, 10)).toThrow('longer than its page');
  expect(() => read([254, 255, 255, 255, 7], 0, 10)).toThrow('longer than its page');
  expect(() => read([5, 255], 1, 16)).toThrow('ends too early');
});

test.each(['i', '[i]'])('refuses a file whose column of %s has a run of more rows than its page', async (column) => {
  const path = join(scratchFolder(), 'out.parquet');
  await duckdb(`COPY (SELECT ${column} c FROM range(20000) t(i)) TO '${path}' (COMPRESSION uncompressed)`);
  const file = readFileSync(path);
  // The levels take four bytes: twice 20,000 in three, and their value.
  const at = file.indexOf(Buffer.of(4, 0, 0, 0, 0xc0, 0xb8, 2));
  expect(at).toBeGreaterThan(0);
  file[at + 6] = 127;
  await expect(cells(file)).rejects.toThrow('damaged (a run is longer than its page)');
});
