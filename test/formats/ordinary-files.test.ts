import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { cells, randomRows, sequences, source, tsvOf } from './support.js';

const [A, B, C] = ['ACGTACGTAC', 'TTGGCCAATT', 'GGGGACACNT'];
const ROWS = [
  [A, 100000],
  [B, 12],
  [C, 3],
];
const CLEAN = `barcode,count\n${A},100000\n${B},12\n${C},3\n`;
const BODY = CLEAN.slice(CLEAN.indexOf('\n') + 1);
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

describe('an ordinary file gives the rows of the clean one', () => {
  const files = {
    clean: CLEAN,
    'no header': BODY,
    tabs: CLEAN.replaceAll(',', '\t'),
    semicolons: CLEAN.replaceAll(',', ';'),
    pipes: CLEAN.replaceAll(',', '|'),
    'aligned with spaces': CLEAN.replaceAll(',', '    '),
    'a declared separator': `sep=;\r\n${CLEAN.replaceAll(',', ';')}`,
    'a byte-order mark': `\ufeff${CLEAN}`,
    'UTF-16': utf16(`\ufeff${CLEAN}`),
    'UTF-16 without a mark': utf16(CLEAN),
    'big-endian UTF-16': utf16(`\ufeff${CLEAN}`).swap16(),
    'a legacy code page': Buffer.from(`Z\xe4hlung f\xfcr M\xe4rz\n${CLEAN}`, 'latin1'),
    CRLF: CLEAN.replaceAll('\n', '\r\n'),
    CRCRLF: CLEAN.replaceAll('\n', '\r\r\n'),
    CR: CLEAN.replaceAll('\n', '\r'),
    'no last line end': CLEAN.trimEnd(),
    'a DOS end mark': `${CLEAN}\x1a`,
    quotes: CLEAN.replace(/\w+/g, '"$&"'),
    padding: CLEAN.replace(/\w+/g, ' $&\u00a0 '),
    'padding with zero bytes': CLEAN.replaceAll(',', '\0\0,'),
    'padding inside quotes': CLEAN.replace(/\w+/g, '" $& "'),
    'a title': `Barcodes of run 7\n${CLEAN}`,
    'a title with the delimiter': `Barcodes, March\n\n${CLEAN}`,
    'a padded title': `Counts,\n,\n${CLEAN}`,
    'a title and no header': `Barcodes of run 7\n${BODY}`,
    'a block of settings': `Run,7\nDate,2024-03-01\n\n${CLEAN}`,
    comments: `# made by "me\n#\n${CLEAN}# total, 3 rows\n`,
    'many comments': `${'# a line of the licence, and more\n'.repeat(30_000)}${CLEAN}`,
    'a commented header': `# run 7\n#${CLEAN}`,
    'blank rows': `\n\n${CLEAN.replaceAll('\n', '\n,\n  \n')}`,
    'trailing separators': CLEAN.replaceAll('\n', ',,\n'),
    'trailing separators below the header': `barcode,count\n${BODY.replaceAll('\n', ',\n')}`,
    'row names of write.table': `"barcode" "count"\n"1" "${A}" 1e+05\n"2" "${B}" 12\n"3" "${C}" 3\n`,
    'row names of write.csv': `"","barcode","count"\n"1","${A}",1e+05\n"2","${B}",12\n"3","${C}",3\n`,
    'barcodes as row names': `count\n${BODY}`,
    'the index of pandas': `,barcode,count\n0,${A},100000.0\n1,${B},12.0\n2,${C},3.0\n`,
    'decimal commas': `barcode;count\n${A};1,00E+05\n${B};12,0\n${C};3\n`,
    'thousands separators': `barcode,count\n${A},"100,000"\n${B},12\n${C},3\n`,
    'a second numeric column': `barcode,length,Read Count\n${A},10,100000\n${B},10,12\n${C},10,3\n`,
    'the 10x suffix': CLEAN.replace(/[ACGTN]{10}/g, '$&-1'),
    'a repeated header': `barcode,count\n${A},100000\nbarcode,count\n${B},12\n\ufeff"barcode",count\r\n${C},3\n`,
    'uniq -c': ` 100000 ${A}\n     12 ${B}\n      3 ${C}\n`,
  };
  test.each(Object.entries(files))('%s', async (_, content) => {
    expect((await sequences(content)).rows).toEqual(ROWS);
    if (content.length < 1000) expect((await sequences(source(content, 'in', 1))).rows).toEqual(ROWS);
  });
});

test.each([
  ['a plain list', `${A}\n${B}\n`],
  ['a list under a name', `barcode\n${A}\n${B}\n`],
  ['a list under a name that is also DNA', `tag\n${A}\n${B}\n`],
  ['a list under a title and a name', `My barcode list\nCB\n${A}\n${B}\n`],
  ['a vector from write.table', `"x"\n"1" "${A}"\n"2" "${B}"\n`],
  ['a series from pandas', `,0\n0,${A}\n1,${B}\n`],
  ['named barcodes', `BC1\t${A}\nBC2\t${B}\n`],
  ['names that start with a hash', `id,barcode\n#1,${A}\n#2,${B}\n`],
])('counts each row once in %s', async (_, content) => {
  expect((await sequences(content)).rows).toEqual([
    [A, 1],
    [B, 1],
  ]);
});

test.each([
  ['short sequences', 'TAG\nCAT\nNA\nA\n', ['TAG', 'CAT', 'NA', 'A']],
  ['lower case', 'tag\ncat\n', ['tag', 'cat']],
  ['a mistyped first sequence', `ACGTXCGTAC\n${B}\n`, ['ACGTXCGTAC', B]],
  ['a bad sequence below the header', `barcode\nhello\n${B}\n${C}\n`, ['hello', B, C]],
  ['a bad first sequence with a count', `hello\t4\n${B}\t5\n${C}\t6\n`, ['hello', B, C]],
  ['an empty first sequence', `barcode,note\n,none\n${B},x\n${C},y\n`, ['', B, C]],
  ['one row', `${A}\t5`, [A]],
])('takes no data for a header or a title: %s', async (_, content, expected) => {
  expect((await sequences(content)).rows.map(([sequence]) => sequence)).toEqual(expected);
});

test('reads NA among long sequences as missing, and says so', async () => {
  const { rows, warnings } = await sequences(`barcode,count\n${A},2\nNA,5\n#N/A,1\n`);
  expect(rows).toEqual([
    [A, 2],
    ['', 5],
    ['', 1],
  ]);
  expect(warnings).toEqual([expect.stringContaining('missing sequences')]);
});

test('warns when different 10x suffixes are taken off, and leaves those of groups on', async () => {
  expect((await sequences(`${A}-1\n${A}-2\n`)).warnings).toEqual([expect.stringContaining('different suffixes')]);
  const { rows, groupNames } = await sequences(`Cell,umi\n${A}-2,${B}\n`, { groupBy: ['cell'] });
  expect([rows, groupNames]).toEqual([[[B, 1, `${A}-2`]], ['Cell']]);
});

test('warns of a numeric column that it does not take for counts', async () => {
  const { rows, warnings } = await sequences(`barcode,day3\n${A},7\n`);
  expect(rows).toEqual([[A, 1]]);
  expect(warnings).toEqual([expect.stringMatching(/"day3".*--count-column/)]);
});

test('guesses a code page aloud and takes --encoding', async () => {
  const file = Buffer.from(`sample,barcode\n\x80 \xe8,${A}\n`, 'latin1');
  const guessed = await sequences(file, { groupBy: ['sample'] });
  expect([guessed.rows[0][2], guessed.warnings]).toEqual(['€ è', [expect.stringContaining('--encoding')]]);
  const told = await sequences(file, { groupBy: ['sample'], encoding: 'windows-1250' });
  expect([told.rows[0][2], told.warnings]).toEqual(['€ č', []]);
});

test.each([
  [`umi,barcode\n${A},${B}\n`, /"umi" and "barcode" both hold DNA.*--column/],
  [`${A}\t1\t5\n${B}\t7\t6\n`, /"column2" and "column3" could each hold the counts.*--count-column/],
  [`barcode;count\n${A};1.000\n`, /line 2: the count "1.000" may have thousands or decimals.*--decimal-mark/],
  [`barcode,count\n${A},1\n\n${B},2.5\n`, /line 4: the count "2.5" is not a whole number/],
  [`barcode,count\n${A},-2\n`, /line 2: the count "-2" is negative/],
  [`barcode,count\n${A},many\n`, /line 2: the count "many" is not a number/],
  [`barcode,count\n${A},1\n${B}\n`, /line 3: the count is missing/],
  [`barcode,count\n${A},9007199254740993\n`, /above the limit of 2\^53/],
  [`barcode,count\n${A},1,234\n`, /line 2: 3 cells in a table of 2 columns/],
  [`barcode,note\n${A},"two\nlines"\n${B},"open\n`, /line 4: a quote is never closed/],
  ['name,size\nfoo,1\nbar,2\nname2,3\n'.replaceAll(/^\w+/gm, '$&,$&x'), /no column of DNA.*--column/],
  [Buffer.from('\xfd7zXZ\0\0', 'latin1'), /compressed with xz. Pipe it in/],
  [Buffer.from([1, 2, 0, 0, 0, 200, 0, 0]), /not a format that hamtile reads/],
])('names the place, the cause and the way out: %#', async (content, message) => {
  await expect(sequences(content)).rejects.toMatchObject({ kind: 'input', message: expect.stringMatching(message) });
});

test('follows the options where detection would go another way', async () => {
  const count = async (cell: string, options) => (await sequences(`barcode;count\n${A};${cell}\n`, options)).rows[0][1];
  expect(await count('1.000', { decimalMark: 'comma' })).toBe(1000);
  expect(await count('1.000', { decimalMark: 'point' })).toBe(1);
  expect(await count('1.234.567', {})).toBe(1234567);
  expect(await count('9007199254740992', {})).toBe(2 ** 53);
  expect(await count('7', { countColumn: 'none' })).toBe(1);
  expect((await sequences(`${A}\t${B}\t1\t5\n`, { column: '2', countColumn: '4' })).rows).toEqual([[B, 5]]);
  expect(await cells('a:b\nc:d\n', { delimiter: ':', header: 'no' })).toEqual([
    ['column1', 'column2'],
    ['a', 'b'],
    ['c', 'd'],
  ]);
  expect(await cells(`${A},1\n${B},2\n${C},3\n`, { skipLines: 1, header: 'yes' })).toEqual([
    [B, '2'],
    [C, '3'],
  ]);
  await expect(sequences(CLEAN, { column: 'umi' })).rejects.toThrow('Its columns are "barcode" and "count"');
});

test('keeps rows and line numbers across blocks, with quoted line ends among them', async () => {
  const rows = randomRows(60_000);
  const text = `barcode\tcount\tnote\n${tsvOf(rows.map((row) => [...row, '"a\n""b"""']))}`;
  expect((await sequences(text, { groupBy: ['note'] })).rows).toEqual(rows.map((row) => [...row, 'a\n"b"']));
  await expect(sequences(`${text}${A}\tx\n`)).rejects.toThrow('in line 120002: the count "x"');
});

test('reads several inputs as one, each in its own format', async () => {
  const inputs = ['', `${A}\t100000\n`, `count,barcode\n12,${B}\n`, JSON.stringify({ sequences: [C], counts: [3] })];
  expect((await sequences(inputs)).rows).toEqual(ROWS);
  expect(await cells(['a,b\nx,1\n', 'b;a\n2;y\n', '[{"a":"z","b":3}]'])).toEqual([
    ['a', 'b'],
    ['x', '1'],
    ['y', '2'],
    ['z', '3'],
  ]);
  await expect(cells(['a,b\nx,1\n', 'a,c\ny,2\n'])).rejects.toThrow('its columns (a, c) differ');
});

test.each(['', '\n\n', 'barcode,count\n', '[]', '{"sequences":[]}'])(
  'gives no rows and a warning for %j',
  async (content) => {
    expect(await sequences(content)).toMatchObject({ rows: [], warnings: ['in: there are no rows.'] });
  },
);

test('releases its source when the reader stops early or the input is bad', async () => {
  let open = 0;
  const watched = (content: string) => ({
    name: 'in',
    async *chunks() {
      open++;
      try {
        for (;;) yield Buffer.from(content.repeat(5000));
      } finally {
        open--;
      }
    },
  });
  await expect(sequences(watched(`${A}\t${B}\n`))).rejects.toThrow('both hold DNA');
  await expect(sequences(watched(`${A}\t0.5\n`))).rejects.toThrow('not a whole number');
  expect(open).toBe(0);
});

const DATA = process.env.HAMTILE_TEST_DATA;
test.skipIf(!DATA).each([
  ['typed_counts.txt', 4, 218],
  ['S11_barcodes.txt.gz', 104_813, 9_428_346],
  ['S17_barcodes.txt.gz', 22_378, 11_119_349],
])('reads %s as its owner saved it', async (file, size, reads) => {
  const { rows } = await sequences(readFileSync(`${DATA}/lineage/${file}`));
  expect([rows.length, rows.reduce((sum, [, count]) => sum + Number(count), 0)]).toEqual([size, reads]);
});

test('gives the same rows and lines whatever the size of the chunks', async () => {
  const rows = randomRows(150_000);
  // Regular blocks, quoted ones, and some with a padded cell or a long quoted one.
  const line = ([bases, count], row: number) =>
    row % 70_000 === 1
      ? ` ${bases},${count},"${'x\n'.repeat(40_000)}"\n`
      : row > 100_000
        ? `"${bases}",${count},""\r\n`
        : `${bases},${count},\n`;
  const text = `barcode,count,note\n${rows.map(line).join('')}`;
  for (const size of [70_001, 600_000, 2 ** 20, 2 ** 24]) {
    expect(tsvOf((await sequences(source(text, 'in', size))).rows) === tsvOf(rows), `chunks of ${size}`).toBe(true);
    await expect(sequences(source(`${text}${A},x,\n`, 'in', size))).rejects.toThrow('in line 270002: the count "x"');
  }
});

test.each(['BC', 'CB', 'barcode'])('skips the header %s where joined lists repeat it', async (name) => {
  const rows = randomRows(30_000).map(([sequence]) => [sequence]);
  for (const part of [rows.slice(0, 2), rows]) {
    const read = await sequences(`${name}\n${tsvOf(part)}`.repeat(3));
    expect(tsvOf(read.rows) === tsvOf(part.map(([sequence]) => [sequence, 1])).repeat(3)).toBe(true);
    expect(read.findings.skippedLines).toBe(2);
    expect(read.warnings).toEqual(['in: lines that repeat the header were skipped.']);
  }
});

test('keeps a row that equals the header where both can be data', async () => {
  expect(await cells('ACGT\nTTTT\nACGT\n', { header: 'yes' })).toEqual([['ACGT'], ['TTTT'], ['ACGT']]);
  expect(await cells('word\nlist\nword\n', { header: 'yes' })).toEqual([['word'], ['list'], ['word']]);
});
