import { expect, test } from 'vitest';
import writeExcelFile from 'write-excel-file/node';
import { toSources } from '../../src/library/input.js';
import { Faults } from '../../src/protocols/faults.js';
import { readSheet } from '../../src/protocols/sheet.js';

const columns = {
  name: { names: ['Sample name', 'sample'], required: 'cells' },
  index: { names: ['Index'], required: 'column', kind: 'bases' },
  dose: { names: ['Dose'], kind: 'number' },
} as const;

async function read(content: string | Buffer, shape = {}, warn = (message) => expect.fail(message)) {
  const faults = new Faults();
  const rows = await readSheet({ warn }, toSources(Buffer.from(content), 'sheet', []), { columns, ...shape }, faults);
  faults.throwIfAny();
  return rows.map(({ cells }) => Object.values(cells).join('|'));
}

const CLEAN = ['001|ACGT|1.5', 'liver, left|GGTT|'];

test.each(
  Object.entries({
    'plain CSV': 'sample,index,dose\n001,ACGT,1.5\n"liver, left",GGTT,\n',
    'a mark, semicolons and a decimal comma':
      '\ufeffSample Name;Index;Dose\r\n001;ACGT;1,5\r\nliver, left;GGTT;\r\n;;\r\n',
    'titles, blank rows and stray spaces':
      'Run 7\tby us\t\nDate\t2024\t\n\n SAMPLE_NAME \tindex\tDose \n001 \t acgu\t1.50\n\t\t\nliver, left\tGG TT\n',
    'further columns in any order': 'Notes,Dose,Index,Sample\nx,1.5,ACGT,001\n,,GGTT,"liver, left"\n',
    'UTF-16': Buffer.from('\ufeffsample\tindex\tdose\n001\tACGT\t1.5\nliver, left\tGGTT\t\n', 'utf16le'),
    'a commented header': '#sample\tindex\tdose\n001\tACGT\t1.5\nliver, left\tGGTT\t\n',
  }),
)('reads %s like a clean sheet', async (_, content) => {
  expect(await read(content)).toEqual(CLEAN);
});

test('finds the worksheet that has the columns', async () => {
  const data = [['Title'], ['Sample', 'Index', 'Dose'], ['001', 'ACGT', 1.5], ['liver, left', 'GGTT', null]];
  const sheets = [
    { sheet: 'Read me', data: [['Fill in the next sheet']] },
    { sheet: 'Ours', data },
  ];
  expect(await read(await writeExcelFile(sheets).toBuffer(), { worksheet: 'Absent' })).toEqual(CLEAN);
});

test('reads a file without a header by position, where the shape allows that', async () => {
  expect(await read('a\tACGT\nb\tGGTT\n', { headerless: ['name', 'index'] })).toEqual(['a|ACGT|', 'b|GGTT|']);
  await expect(read('a\tACGT\nb\tGGTT\n')).rejects.toThrow(
    /no column "Sample name" or "sample".*\n.*no column "Index"/,
  );
});

test('reports a missing column and every wrong cell together', async () => {
  const { message } = await read('sample,Indx,dose\na,ACGT,high\na,ACGT,1\n,ACGT,"1,500"\n').catch((error) => error);
  expect(message.split('\n')).toEqual([
    'sheet: there is no column "Index". Add one. Is it "Indx"?',
    'sheet line 2: "dose" must be a number, not "high".',
    'sheet line 4: "sample" is empty. Fill it in.',
    'sheet line 4: "dose" must be a number, not "1,500".',
  ]);
});

test.each(['', 'sample,index\n'])('refuses the empty sheet %j', async (content) => {
  await expect(read(content)).rejects.toThrow(/^sheet: /);
});

test('a column that is wrong in every row is one fault, and one that is wrong in most lists them', async () => {
  const rows = Array.from({ length: 8 }, (_, row) => `s${row},liver\n`).join('');
  const faultsOf = (text: string) => read(text).catch(({ message }) => message.split('\n'));
  expect(await faultsOf(`sample,index\n${rows}`)).toEqual([
    expect.stringContaining('line 2: "index" must be bases'),
    expect.stringContaining('"index" is wrong in all 8 rows'),
  ]);
  expect(await faultsOf(`sample,index\n${rows}s8,ACGT\n`)).toHaveLength(8);
});

test('says that it guessed a code page', async () => {
  const warnings = [];
  const sheet = Buffer.from('Title\nsample,index\nM\xfcller,ACGT\n', 'latin1');
  expect(await read(sheet, {}, (message) => warnings.push(message))).toEqual(['Müller|ACGT|']);
  expect(warnings).toEqual([expect.stringMatching(/^sheet: .* read as Windows-1252\. .* save it as UTF-8\.$/)]);
});

test('does not take a thousand with a point for one', async () => {
  const shape = { columns: { ...columns, dose: { names: ['Dose'], kind: 'integer' } } };
  expect(await read('sample;index;dose\na;ACGT;12.0\n', shape)).toEqual(['a|ACGT|12']);
  await expect(read('sample;index;dose\na;ACGT;1.000\n', shape)).rejects.toThrow('a whole number, not "1.000"');
});
