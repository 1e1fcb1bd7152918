import { expect, test } from 'vitest';
import { cells, randomRows, sequences, source, written } from './support.js';

const SHAPES = {
  columns: (rows) => JSON.stringify({ sequences: rows.map((row) => row[0]), counts: rows.map((row) => row[1]) }),
  'counts first': (rows) => JSON.stringify({ counts: rows.map((row) => row[1]), sequences: rows.map((row) => row[0]) }),
  objects: (rows) =>
    JSON.stringify(
      rows.map(([barcode, reads]) => ({ barcode, reads })),
      null,
      2,
    ),
  arrays: (rows) => JSON.stringify(rows),
  'a result': (rows) =>
    JSON.stringify({ summary: { a: [1] }, rows: rows.map(([sequence, count]) => ({ sequence, count })), b: 1 }),
  lines: (rows) => rows.map(([sequence, count]) => `${JSON.stringify({ sequence, count })}\r\n`).join(''),
};

test.each(Object.entries(SHAPES))('reads %s of any length', async (_, write) => {
  for (const size of [1, 3, 30_000]) {
    const rows = randomRows(size);
    expect((await sequences(source(write(rows), 'in', size < 10 ? 1 : 70_001))).rows).toEqual(rows);
  }
});

test('reads bare sequences, nulls and nested values', async () => {
  expect((await sequences('["ACGT", null, " TTTT "]')).rows).toEqual([
    ['ACGT', 1],
    ['', 1],
    ['TTTT', 1],
  ]);
  expect(await cells('[{"a":"],\\"{","b":{"c":[1]},"id":12345678901234567891},{"__proto__":true}]')).toEqual([
    ['a', 'b', 'id', '__proto__'],
    ['],"{', '{"c":[1]}', '12345678901234567891', ''],
    ['', '', '', 'true'],
  ]);
});

test('reads a legacy code page, with a warning', async () => {
  const file = Buffer.from('[{"sample":"M\xfcller","barcode":"ACGT"}]', 'latin1');
  expect(await sequences(file, { groupBy: ['sample'] })).toMatchObject({
    rows: [['ACGT', 1, 'Müller']],
    warnings: [expect.stringContaining('--encoding')],
  });
});

test.each([
  ['{"sequences":["ACGT"],"counts":[1,2]}', /"sequence" has 1 and "count" has 2/],
  ['{"sequences":["ACGT"],"counts":[1.5]}', /row 1: the count "1.5" is not a whole number/],
  ['{"sequences":["ACGT"],"counts":[9007199254740993]}', /above the limit/],
  ['{"sequences":"ACGT"}', /"sequences" has to be an array/],
  ['// mine\n["ACGT"]', /line 1: not valid JSON/],
  ['{}', /holds no table/],
  ['[\n{"sequence":"ACGT"},\n{"sequence":ACGT}\n]', /line 3: not valid JSON/],
  ['[{"sequence":"ACGT"}', /not valid JSON \(it ends too early\)/],
  ['["ACGT",]', /not valid JSON/],
  ['["ACGT"] x', /more follows its end/],
  ['{"sequence":"ACGT"}\n{"sequence":"AC', /line 2: not valid JSON/],
  ['[{"sequence":"ACGT"},"ACGT"]', /row 2: a single value where the first row is an object/],
])('refuses %s', async (content, message) => {
  await expect(sequences(content)).rejects.toMatchObject({ kind: 'input', message: expect.stringMatching(message) });
});

test('writes rows that JSON.parse reads back, and then the summary', async () => {
  const rows = [
    { 'te"xt': 'a"\\\n\u0001é😀', number: 0.5, whole: 7, flag: true },
    { 'te"xt': null, number: null, whole: null, flag: false },
  ];
  const input = JSON.stringify(rows);
  expect(JSON.parse(`${await written(input, 'json')}`)).toEqual({
    rows,
    summary: expect.objectContaining({ rows: 2 }),
  });
  expect(`${await written(input, 'jsonl')}`).toBe(rows.map((row) => `${JSON.stringify(row)}\n`).join(''));
  expect(JSON.parse(`${await written('[]', 'json')}`).rows).toEqual([]);
});

test('names a stray comma', async () => {
  await expect(sequences('["ACGT",\n"ACGA",\n]')).rejects.toThrow('not valid JSON (a comma has no value beside it)');
});

test.each([
  '{"barcode":{"0":"ACGTACGT","1":"ACGTACGA"},"count":{"0":3,"1":4}}',
  '{"columns":["barcode","count"],"index":[0,1],"data":[["ACGTACGT",3],["ACGTACGA",4]]}',
])("names the way out of pandas' layout %s", async (text) => {
  await expect(sequences(text)).rejects.toThrow('orient="records"');
});

test('reads one row of JSON Lines that has an object with numbers for keys', async () => {
  const row = '{"barcode":"ACGTACGT","by_lane":{"1":2,"2":1}}\n';
  expect(await sequences(row)).toEqual(await sequences('{"barcode":"ACGTACGT"}\n'));
});
