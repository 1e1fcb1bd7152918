import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readRows, seeded } from './support.js';

const hasSamtools = spawnSync('samtools', ['--version']).status === 0;
const samtools = (args, input?) => execFileSync('samtools', args, { input, maxBuffer: 2 ** 28 });
const HEADER = '@HD\tVN:1.6\n@SQ\tSN:chr1\tLN:900000\n@SQ\tSN:chr2\tLN:900000\n';

/** The rows that the lines of a SAM file stand for, given which tags have columns. */
function expectedRows(sam: string, columns: string[]) {
  const text = (value) => (value === '*' ? null : value);
  const tagColumns = columns.slice(11, -1);
  return sam
    .split('\n')
    .filter((line) => line !== '' && !line.startsWith('@'))
    .map((line) => {
      const fields = line.split('\t');
      const tags = fields.slice(11);
      const fixed = fields
        .slice(0, 11)
        .map((value, at) => ([1, 3, 4, 7, 8].includes(at) ? Number(value) : text(value)));
      const values = tagColumns.map((name) => tags.find((tag) => tag.startsWith(name))?.slice(5) || null);
      const others = tags.filter((tag) => !tagColumns.includes(tag.slice(0, 2))).join('\t') || null;
      return Object.fromEntries([...fixed, ...values, others].map((value, at) => [columns[at], value]));
    });
}

function randomSam(records: number) {
  const random = seeded(5);
  const tags = ['CB:Z:ACGT-1', 'XA:A:q', 'XH:H:1AE3', 'XB:B:s,-300,2', 'XC:B:f,1.5,1e-07', 'XD:B:C', 'CO:Z:née b'];
  const lines = Array.from({ length: records }, (_, index) => {
    const length = 1 + random.below(300);
    const [bases, qualities] = [random.text(length, 'ACGTNRY'), random.text(length, '#5?FI~')];
    const stored = random.pick([`${bases}\t${qualities}`, `${bases}\t*`, '*\t*']);
    const place = random.pick([
      '4\t*\t0\t0\t*\t*\t0\t0',
      `83\tchr1\t${index + 1}\t60\t${length}M\t=\t7\t-${length}`,
      `2177\tchr2\t9\t255\t3H${length}=5N2D\tchr1\t800000\t0`,
    ]);
    const integer = random.pick([-(2 ** 31), -40_000, -200, -1, 0, 200, 40_000, 2 ** 32 - 1]);
    const float = random.pick([0, 0.1, -3.14159274, 123456789, 0.00001234, 100000]);
    const late = index > 1500 ? ['ZZ:Z:late', 'ZY:i:-3'] : [];
    const chosen = [...tags, `NM:i:${integer}`, `de:f:${float}`, ...late].filter(() => random.below(2));
    return [`read${index}`, place, stored, ...chosen].join('\t');
  });
  lines.push(`long\t0\tchr1\t1\t9\t${'1M1I'.repeat(40_000)}\t*\t0\t0\t${'AC'.repeat(40_000)}\t*\tNM:i:1`);
  return `${HEADER}${lines.join('\n')}\n`;
}

describe.skipIf(!hasSamtools && !process.env.CI)('against samtools', () => {
  async function expectSameAsSamtools(bam) {
    const sam = samtools(['view', '-h', '-'], bam).toString();
    const fromBam = await readRows(bam);
    expect(fromBam.findings.format).toBe('bam');
    const expected = JSON.stringify(expectedRows(sam, Object.keys(fromBam.rows[0])));
    expect(JSON.stringify(fromBam.rows)).toBe(expected);
    expect(JSON.stringify((await readRows(sam)).rows)).toBe(expected);
  }

  test('BAM and SAM give the fields and tags that it prints', async () => {
    await expectSameAsSamtools(samtools(['view', '-b', '-'], randomSam(4000)));
  });

  test.skipIf(!process.env.HAMTILE_TEST_DATA)('a real BAM file does too', async () => {
    await expectSameAsSamtools(readFileSync(`${process.env.HAMTILE_TEST_DATA}/umi-tools/chr19_gene_tags.bam`));
  });

  test('a tag that the first records lack gets a column on request', async () => {
    const { rows } = await readRows(samtools(['view', '-b', '-'], randomSam(1600)), { tags: ['ZZ'] });
    expect(new Set(rows.map((row) => row.ZZ))).toEqual(new Set([null, 'late']));
  });

  test('a cut-off BAM file is an error', async () => {
    const plain = gunzipSync(samtools(['view', '-b', '-'], randomSam(3)));
    await expect(readRows(plain.subarray(0, -9))).rejects.toThrow('reads record 4: the file ends inside this record');
    await expect(readRows(plain.subarray(0, 30))).rejects.toThrow('ends inside the BAM header');
  });
});

test('SAM is detected without a header', async () => {
  const { rows } = await readRows('r1\t4\t*\t0\t0\t*\t*\t0\t0\tACGT\tII#I\tUB:Z:TTG\r\n');
  expect(rows).toMatchObject([{ name: 'r1', flag: 4, reference: null, sequence: 'ACGT', UB: 'TTG', tags: null }]);
});

test.each([
  ['r\t4\t*\t0\t0\t*\t*\t0\t0\tAC', 'record 1: a SAM record has 11 tab-separated fields, but this one has 10'],
  ['r\t4\t*\t0\t0\t*\t*\t0\t0\tACGT\tII', 'record 1: it has 4 bases but 2 qualities'],
  ['r\tx\t*\t0\t0\t*\t*\t0\t0\tAC\tII', 'record 1: the flag "x" is not a whole number'],
  ['r\t4\t*\t0\t0\t*\t*\t0\t0\tAC\tII\tUB', 'record 1: a tag is not of the form'],
])('SAM names the damaged record in %j', async (line, message) => {
  await expect(readRows(`${HEADER}${line}\n`)).rejects.toThrow(message);
});
