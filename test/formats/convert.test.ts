import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Table, Uint32, Uint64, vectorFromArray } from 'apache-arrow';
import { expect, test } from 'vitest';
import { hamtile, runProgram, scratchFolder } from '../support/command.js';
import { cells, randomBelow, sequences, written } from './support.js';

const text = async (...given: Parameters<typeof written>) => (await written(...given)).toString();

test('writes integers of every length, and nulls as empty cells', async () => {
  const small = [
    null,
    0,
    2 ** 32 - 1,
    ...Array.from({ length: 9 }, (_, power) => [10 ** (power + 1) - 1, 10 ** (power + 1)]).flat(),
  ];
  const large = small.map((value) => (value === null ? null : BigInt(value) * 2n ** 21n));
  const table = new Table({ a: vectorFromArray(small, new Uint32()), b: vectorFromArray(large, new Uint64()) });
  expect(await text(table, 'tsv')).toBe(
    `a\tb\n${small.map((value, row) => `${value ?? ''}\t${large[row] ?? ''}\n`).join('')}`,
  );
});

test('keeps formulas from running in a spreadsheet, and leaves data alone', async () => {
  const notes = ['=1+1', "+cmd|' /C calc'!A0", '@SUM(A1)', '+/-', '-ACGT', '-1.5', '-', "'=x"];
  const input = JSON.stringify(notes.map((note) => ({ note, quality: '=FF' })));
  const column = (output: string, delimiter: string, index: number) =>
    output
      .trimEnd()
      .split('\n')
      .slice(1)
      .map((line) => line.split(delimiter)[index]);
  const [csv, tsv] = [await text(input, 'csv'), await text(input, 'tsv')];
  expect(column(csv, ',', 0)).toEqual([
    "'=1+1",
    "'+cmd|' /C calc'!A0",
    "'@SUM(A1)",
    "'+/-",
    '-ACGT',
    '-1.5',
    '-',
    "''=x",
  ]);
  expect(column(tsv, '\t', 0)).toEqual([
    "'=1+1",
    "'+cmd|' /C calc'!A0",
    "'@SUM(A1)",
    '+/-',
    '-ACGT',
    '-1.5',
    '-',
    "''=x",
  ]);
  expect([column(csv, ',', 1)[0], column(tsv, '\t', 1)[0]]).toEqual(["'=FF", '=FF']);
  expect(await text('[{"=a":"b"}]', 'csv')).toBe("'=a\nb\n");
});

test.each(['tsv', 'csv', 'json', 'jsonl', 'arrow', 'arrow-file', 'parquet'] as const)(
  'reads back any text that it wrote as %s',
  async (format) => {
    const pieces = [
      'a',
      '1',
      ' ',
      '\t',
      ',',
      ';',
      '"',
      "'",
      '\n',
      '\r',
      '\r\n',
      '=',
      '-',
      '(',
      '#',
      '\\',
      'é',
      '\u00a0',
      '😀',
      '>',
      '@',
    ];
    for (let seed = 0; seed < 40; seed++) {
      const below = randomBelow(seed);
      const cell = () => Array.from({ length: below(5) }, () => pieces[below(pieces.length)]).join('');
      const rows = Array.from({ length: 30 }, () => ({ note: cell(), barcode: 'ACGTACGT', '=last': cell() }));
      const expected = [Object.keys(rows[0]), ...rows.map(Object.values)];
      expect(await cells(await written(JSON.stringify(rows), format)), `seed ${seed}`).toEqual(expected);
    }
  },
);

test('turns a table into FASTA with chosen names and descriptions', async () => {
  const table = 'id\trep\tprotein\tnote\tscore\nSeq 1\ta\tMKVLA\tSome info\t1\n';
  const options = { column: 'protein', name: ['id', 'rep'], description: ['note', 'score'] };
  expect(await text(table, 'fasta', options)).toBe('>Seq-1_a note=Some_info;score=1\nMKVLA\n');
});

test('writes counts into FASTA so that they are read back', async () => {
  const fasta = await text('barcode,count,sample\nACGTACGT,5,"a\n>b"\nTTTTACGT,1,c\n', 'fasta');
  expect(fasta).toBe('>1;size=5 sample=a_>b\nACGTACGT\n>2;size=1 sample=c\nTTTTACGT\n');
  expect((await sequences(fasta)).rows).toEqual([
    ['ACGTACGT', 5],
    ['TTTTACGT', 1],
  ]);
});

test('takes FASTA and FASTQ through a table and back', async () => {
  expect(await text('>a first one\nACGT\nAC\n>b\nTT\n', 'tsv')).toBe(
    'name\tdescription\tsequence\na\tfirst one\tACGTAC\nb\t\tTT\n',
  );
  const fastq = '@r1 1:N:0:AC\nACGT\n+\n=#"I\n@r2\nTTGA\n+\n@(!I\n';
  for (const format of ['tsv', 'csv', 'parquet'] as const)
    expect(await text(await written(fastq, format), 'fastq')).toBe(fastq);
  expect(await text(fastq, 'fasta')).toBe('>r1 1:N:0:AC\nACGT\n>r2\nTTGA\n');
  await expect(written('>a\nACGT\n', 'fastq')).rejects.toThrow('FASTQ needs a column named "quality"');
  await expect(written('sequence,quality\nACGT,II\n', 'fastq')).rejects.toThrow('one quality for each base');
});

test('gives each attribute of GFF3 and GTF a column', async () => {
  const place = 'chr1\tme\tgene\t1\t10\t.\t+\t.\t';
  const fixed = ['chr1', 'me', 'gene', '1', '10', '.', '+', '.'];
  const gff = `##gff-version 3\n${place}ID=g1;Note=a%3Bb c\n###\n${place}Parent=g1,g2\n##FASTA\n>chr1\nACGT\n`;
  expect(await cells(gff)).toEqual([
    ['seqid', 'source', 'feature', 'start', 'end', 'score', 'strand', 'phase', 'ID', 'Note', 'Parent'],
    [...fixed, 'g1', 'a;b c', ''],
    [...fixed, '', '', 'g1,g2'],
  ]);
  expect(await text(gff, 'csv', { keepHeaderLines: true, select: ['ID', 'end'] })).toBe(
    '##gff-version 3\nID,end\ng1,10\n,10\n',
  );
  const gtf = await cells(`${place}gene_id "a;b=c"; level 2; tag "x"; tag "y"; source "s";\r\n`);
  expect(gtf.map((row) => row.slice(8))).toEqual([
    ['gene_id', 'level', 'tag', 'source_2'],
    ['a;b=c', '2', 'x,y', 's'],
  ]);
  await expect(cells(`${place}ID=1\nchr1\tme\n`)).rejects.toThrow('line 2: a GFF line has nine cells');
});

test('stores chosen columns as numbers', async () => {
  const options = { integers: ['n'], decimals: ['x'] };
  expect(await text('id,n,x\n007,1e+05,0.5\nb,NA,\n', 'jsonl', options)).toBe(
    '{"id":"007","n":100000,"x":0.5}\n{"id":"b","n":null,"x":null}\n',
  );
  await expect(written('id,n,x\na,1.5,1\n', 'jsonl', options)).rejects.toThrow(
    'line 2: "1.5" in column "n" is not a whole number',
  );
});

const LONG_TABLE = 'cell,gene,reads,molecules\nTT,b,9,2\nAA,b,9,3\nAA,a,9,1\nTT,b,9,5\nCC,a,9,0\n';
const MATRIX = {
  'barcodes.tsv.gz': 'AA\nCC\nTT\n',
  'features.tsv.gz': 'a\ta\tGene Expression\nb\tb\tGene Expression\n',
  'matrix.mtx.gz': '%%MatrixMarket matrix coordinate integer general\n2 3 3\n1 1 1\n2 1 3\n2 3 7\n',
};
const unpacked = (folder: string) =>
  Object.fromEntries(
    readdirSync(folder).map((name) => [name, gunzipSync(readFileSync(join(folder, name))).toString()]),
  );

test('writes MEX as a folder, or as an archive that tar unpacks', async () => {
  const cwd = scratchFolder();
  for (const output of ['matrix', 'matrix/', 'matrix.tar']) {
    expect(
      await hamtile(['convert', '-', '--format', 'mex', '-o', output, '-q'], { input: LONG_TABLE, cwd }),
    ).toMatchObject({ code: 0 });
  }
  mkdirSync(join(cwd, 'unpacked'));
  expect(await runProgram('tar', ['xf', 'matrix.tar', '-C', 'unpacked'], { cwd })).toMatchObject({
    code: 0,
    stderr: '',
  });
  expect([unpacked(join(cwd, 'matrix')), unpacked(join(cwd, 'unpacked'))]).toEqual([MATRIX, MATRIX]);
});

test('leaves no folder when the table does not make a matrix', async () => {
  const cwd = scratchFolder();
  const run = await hamtile(['convert', '-', '--format', 'mex', '-o', 'matrix'], {
    input: 'barcode,count\nACGT,1\n',
    cwd,
  });
  expect([run.code, run.stderr, readdirSync(cwd)]).toEqual([
    2,
    expect.stringContaining('MEX needs a column of cells'),
    [],
  ]);
});

test('converts by command, with the format and compression of the file name', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'in.csv'), 'id,seq\na,ACGT\n');
  expect(await hamtile(['convert', 'in.csv', '--name', 'id', '-o', 'out.fa.gz'], { cwd })).toMatchObject({ code: 0 });
  expect(gunzipSync(readFileSync(join(cwd, 'out.fa.gz'))).toString()).toBe('>a\nACGT\n');
  expect(await hamtile(['convert', 'in.csv', '-o', 'out.xlsx'], { cwd })).toMatchObject({ code: 2 });
  expect(existsSync(join(cwd, 'out.xlsx'))).toBe(false);
});

test.each(['tsv', 'csv'] as const)('%s keeps the empty cells of a single column', async (format) => {
  const file = await written('["ACGT", "", null, "TTTT"]', format);
  expect((await cells(file)).flat()).toEqual(['sequence', 'ACGT', '', '', 'TTTT']);
});
