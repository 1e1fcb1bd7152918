import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cells, randomRows, sequences, workbook } from './support.js';

test('finds the table below a title and beside empty columns', async () => {
  const rows = randomRows(5000);
  const data = [[null, 'Run 7'], [], [null, 'Barcode', 'Reads'], ...rows.map((row) => [null, ...row])];
  expect(await sequences(await workbook({ Counts: data }))).toMatchObject({
    rows,
    findings: { format: 'xlsx', worksheet: 'Counts', column: 'Barcode' },
  });
});

test('shows cells as text, dates included', async () => {
  const data = [
    ['a', 'b', 'c', 'd', 'e'],
    ['<x> & "y"\n\tz', 0.1, true, { value: new Date('2024-02-29'), format: 'dd/mm/yyyy' }, null],
  ];
  expect((await cells(await workbook({ one: data })))[1]).toEqual(['<x> & "y"\n\tz', '0.1', 'TRUE', '2024-02-29', '']);
});

test('takes the first sheet that holds anything, and says that there are more', async () => {
  const file = await workbook({
    empty: [[]],
    first: [['ACGTACGT', 1]],
    second: [['TTTTACGT', 2], [], ['TTTTACGT', 'x']],
  });
  expect(await sequences(file)).toMatchObject({
    rows: [['ACGTACGT', 1]],
    warnings: [expect.stringContaining('--worksheet')],
  });
  await expect(sequences(file, { worksheet: 'Second' })).rejects.toThrow('line 3: the count "x"');
  expect((await sequences(file, { worksheet: '2' })).warnings).toEqual([]);
  await expect(sequences(file, { worksheet: 'x' })).rejects.toThrow('Its sheets are "empty", "first", "second"');
  await expect(sequences(file.subarray(0, -30))).rejects.toThrow('the xlsx data is cut off or damaged');
});

const DATA = process.env.HAMTILE_TEST_DATA;
test.skipIf(!DATA)('reads a sample sheet saved by a spreadsheet program', async () => {
  const rows = await cells(readFileSync(`${DATA}/mapseq/sampleinfo.xlsx`), { worksheet: 'Sample information' });
  expect(rows[0]).toContain('RT primers for MAPseq');
  expect(rows.length).toBeGreaterThan(10);
});
