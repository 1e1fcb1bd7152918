import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { fastq, readRows, seeded } from './support.js';

const FASTQ = '@a first read\nACGTAC\n+\n@III#I\n@b\nGGN\n+b\n+5I\n';
const FASTQ_ROWS = [
  { name: 'a', description: 'first read', sequence: 'ACGTAC', quality: '@III#I' },
  { name: 'b', description: '', sequence: 'GGN', quality: '+5I' },
];
const FASTA = '>a first read\nACGT\nAC\n>b\nGGN\n';

const SAVED_AS = {
  'as it is': (text) => text,
  'with a byte-order mark': (text) => `\ufeff${text}`,
  'with CRLF': (text) => text.replaceAll('\n', '\r\n'),
  'with CR': (text) => text.replaceAll('\n', '\r'),
  'in UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'with blank lines': (text) => `\n \n${text.replaceAll('\n', '\n\n')}`,
  'with padding': (text) => text.replaceAll('\n', ' \t\n '),
  'with a comment on top': (text) => `# run 7\n${text}`,
  'without a last line end': (text) => text.trimEnd(),
  gzipped: (text) => gzipSync(text),
};

describe.each(Object.entries(SAVED_AS))('a file saved %s', (_, save) => {
  test('reads as FASTQ', async () => {
    expect((await readRows(save(FASTQ))).rows).toEqual(FASTQ_ROWS);
  });
  test('reads as FASTA', async () => {
    expect((await readRows(save(FASTA))).rows).toEqual(FASTQ_ROWS.map(({ quality, ...row }) => row));
  });
});

describe('FASTQ', () => {
  test('joins wrapped lines, even where a quality line starts with @ or +', async () => {
    expect((await readRows('@a first read\nACG\nTAC\n+\n@II\nI#I\n@b\nGG\nN\n+\n+5\nI\n')).rows).toEqual(FASTQ_ROWS);
  });

  test('keeps reads that were trimmed to nothing', async () => {
    const { rows } = await readRows(fastq(['', 'AC', '']));
    expect(rows.map((row) => row.sequence)).toEqual(['', 'AC', '']);
  });

  test('reads records across many blocks, among them one of several megabases', async () => {
    const random = seeded(1);
    const reads = Array.from({ length: 12_000 }, () => random.text(1 + random.below(90)));
    reads[7000] = 'ACGTT'.repeat(800_000);
    for (const text of [fastq(reads), reads.map((read) => `>r\n${read.replace(/.{60}/g, '$&\n')}\n`).join('')]) {
      expect((await readRows(text)).rows.map((row) => row.sequence).join()).toBe(reads.join());
    }
  });

  test.each([
    ['@a\nACGT\n+\nIIII\n@b\nACGT\n+\nIII\n@c\nA\n+\nI\n', 'reads record 2: it has 4 bases but 3 qualities'],
    ['@a\nACGT\n+\nIIIII\n', 'reads record 1: it has 4 bases but 5 qualities'],
    ['@a\nACGT\n+\nIIII\n@b\nAC', 'reads record 2: the file ends inside this record'],
    ['@a\nACGT\n+\nIIII\n@b\nACGT\nIIII\n@c\nA\n+\nI\n', 'reads record 2: the "+" line is missing'],
    ['@a\nACGT\n+\nIIII\nb\nACGT\n+\nIIII\n', 'reads record 2: a FASTQ record starts with "@"'],
  ])('names the record that is damaged in %j', async (text, message) => {
    await expect(readRows(text)).rejects.toThrow(message);
  });

  test.each([40, 40_000])('names the record at which a gzip file of %d reads is cut off', async (count) => {
    const whole = gzipSync(fastq(Array.from({ length: count }, () => 'ACGTACGTAC'.repeat(9))), { level: 0 });
    const cut = whole.subarray(0, whole.lastIndexOf(`@r${count - 1}\n`) + 20);
    await expect(readRows(cut)).rejects.toThrow(`reads record ${count - 1}: the gzip data is cut off`);
  });

  test.each([
    ['phred33', '#5?I', '#5?I'],
    ['phred33', 'IIFF', 'IIFF'],
    ['phred33', '~~a~', '~~a~'],
    ['phred64', 'BT^h', '#5?I'],
    ['solexa', ';@Jh', '"$+I'],
  ])('detects %s in %s and gives Phred+33', async (encoding, stored, expected) => {
    const { rows, findings } = await readRows(fastq([['a', 'ACGT', stored]]));
    expect([findings.qualityEncoding, rows[0].quality]).toEqual([encoding, expected]);
  });

  test('names the flag where the encoding is unclear, and follows it', async () => {
    const text = fastq([['a', 'AC', 'JT']]);
    expect((await readRows(text)).summary.warnings[0]).toContain('--quality-encoding');
    expect((await readRows(text, { qualityEncoding: 'phred64' })).rows[0].quality).toBe('+5');
    await expect(readRows(FASTQ, { qualityEncoding: 'phred64' })).rejects.toThrow('record 1: the quality "#"');
  });
});

describe('FASTA', () => {
  test('takes ;size=N as the count', async () => {
    const { rows } = await readRows('>a;size=12;\nAC\n>b;size=1e+05;x=1 note\nGT\n>c\nTT\n>d;size=5000000000\nA\n');
    expect(rows.map(({ name, description, count }) => [name, description, count])).toEqual([
      ['a', '', 12],
      ['b;x=1', 'note', 100_000],
      ['c', '', 1],
      ['d', '', 5e9],
    ]);
  });

  test('refuses a size that is not a count', async () => {
    await expect(readRows('>a;size=1\nAC\n>b;size=1.5\nAC\n')).rejects.toThrow('record 2: ";size=1.5" is not a count');
  });

  test('skips comment lines and closes up blocks of bases', async () => {
    const { rows } = await readRows(';old style\n>a\nACGT ACGT\n;note\nAC\n>empty\n');
    expect(rows.map((row) => row.sequence)).toEqual(['ACGTACGTAC', '']);
  });
});

test('qseq reads as FASTQ with Illumina headers', async () => {
  const { rows, findings } = await readRows(
    'M1\t7\t2\t1101\t10\t-5\tACGT\t1\tAC.T\thhBT\t1\r\nM1\t7\t2\t1101\t11\t6\t0\t1\t GG\tBB \t0\n',
  );
  expect(findings.format).toBe('qseq');
  expect(rows).toEqual([
    { name: 'M1:7:2:1101:10:-5', description: '1:N:0:ACGT', sequence: 'ACNT', quality: 'II#5' },
    { name: 'M1:7:2:1101:11:6', description: '1:Y:0:0', sequence: 'GG', quality: '##' },
  ]);
});

test('reads FASTQ in which plain records alternate with every other kind', async () => {
  const { text, below, pick } = seeded(9);
  const rows = Array.from({ length: 8000 }, (_, row) => {
    const sequence = text(below(70));
    return { name: `r${row}`, description: '', sequence, quality: text(sequence.length, '@+#I') };
  });
  const wrapped = (line: string) => line.replace(/.{30}(?=.)/g, '$&\n');
  const records = rows.map(({ name, sequence, quality }) => {
    const lines = [`@${name}`, sequence, pick(['+', `+${name}`]), quality, ''];
    return pick([lines.join('\n'), lines.join('\r\n'), lines.join(' \n'), lines.map(wrapped).join('\n')]);
  });
  expect((await readRows(records.join(''))).rows).toEqual(rows);
  await expect(readRows(`${records.join('')}@last\nAC\n+\nI\n`)).rejects.toThrow('record 8001: it has 2 bases');
});
