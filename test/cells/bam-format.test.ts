import { randomBytes } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { bgzf } from '../../src/formats/bam/bgzf.js';
import { droppedRows, readRows } from '../reads/support.js';
import { HEADER, read, runDedup, sam, samtools } from './support.js';

const KEEP_ALL = { umi: 'none', keepDuplicates: true };
const END_MARKER = '1f8b08040000000000ff0600424302001b0003000000000000000000';

async function packed(...parts: Uint8Array[]) {
  const chunks = [];
  for await (const chunk of bgzf(parts.map((part) => [part]))) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** The unpacked BAM file of one record, and where the record's fields start. */
function oneRecord(line: string) {
  const [header, bytes] = [[], [line]].map((lines) => gunzipSync(samtools(['view', '--no-PG', '-b', '-'], sam(lines))));
  return { bytes, start: header.length + 4 };
}

async function headerOf(lines: string) {
  return samtools(['view', '-H', '--no-PG', '-'], (await runDedup(lines, KEEP_ALL)).bam).toString();
}

test('SAM becomes the very records that samtools makes of it', async () => {
  const tags =
    'Xa:A:q\tXb:i:-128\tXc:i:-129\tXd:i:255\tXe:i:70000\tXf:i:-70000\tXg:f:1.5\tXh:H:1AE3\tXi:B:s,-1,2\tXj:B:f,0.5\tXk:Z:';
  const text = sam([
    `a\t0\tchr1\t16380\t7\t2S3M1I1D1M\t=\t9\t-5\tACGTNrY\tIIII!~I\t${tags}`,
    `b\t16\tchr1\t20000\t0\t${'1M1D'.repeat(33_000)}\tchr2\t1\t0\t${'A'.repeat(33_000)}\t*`,
    'unmapped\t4\tchr1\t32760\t0\t50M\t*\t0\t+200\t*\t*\tXl:i:+7\tXm:i:4294967295\tXn:f:-.5E+3\tXo:B:C',
    'secondary\t256\tchr2\t1\t0\t5H3=1X2P\t*\t0\t0\t*\t*',
    'supplementary\t2048\tchr2\t49999990\t0\t3M\t*\t0\t0\tA=G\t*\tSA:Z:chr1,1,+,3M,0,0;',
    '*\t4\t*\t0\t0\t*\t*\t0\t0\t*\t*',
  ]);
  const options = { umi: 'none', keepDuplicates: true };
  const [ours, theirs] = [
    await runDedup(text, options),
    await runDedup(samtools(['view', '--no-PG', '-b', '-'], text), options),
  ];
  expect(gunzipSync(ours.bam).equals(gunzipSync(theirs.bam))).toBe(true);
  expect(ours.records).toHaveLength(6);
});

test('BGZF blocks state their size, hold 64 KiB at most even of noise, and end with the marker', async () => {
  const parts = [Buffer.from('header'), randomBytes(200_000)];
  const file = await packed(...parts);
  const blocks = [];
  for (let at = 0; at < file.length; at += blocks.at(-1).length) {
    blocks.push(file.subarray(at, at + file.readUInt16LE(at + 16) + 1));
  }
  expect(blocks.map((block) => gunzipSync(block).length)).toEqual([6, 65_280, 65_280, 65_280, 4160, 0]);
  expect(blocks.at(-1).toString('hex')).toBe(END_MARKER);
  expect(gunzipSync(file).equals(Buffer.concat(parts))).toBe(true);
});

test('an end marker inside a file means nothing, and a missing one is warned of', async () => {
  const { bytes, start } = oneRecord(read('a', 9));
  const file = Buffer.concat([await packed(bytes.subarray(0, start)), await packed(bytes.subarray(start))]);
  expect(await runDedup(file, KEEP_ALL)).toMatchObject({ names: ['a'], summary: { warnings: [] } });
  expect((await runDedup(file.subarray(0, -28), KEEP_ALL)).summary.warnings[0]).toMatch(/end marker/);
});

test('the tag CG is the CIGAR whenever the first operation clips the whole read', async () => {
  const { bytes } = oneRecord(`a\t0\tchr1\t9\t0\t2S\t*\t0\t0\tAC\t*\tXG:B:I,${16},${16 + 1}`);
  bytes.write('CG', bytes.lastIndexOf('XG'));
  const [row] = (await readRows(await packed(bytes))).rows;
  expect([row.cigar, row.tags, row.CG]).toEqual(['1M1I', null, undefined]);
});

test('zeros that pad a name are not part of it, a negative zero keeps its sign, and a reference below -1 is damage', async () => {
  const { bytes, start } = oneRecord(read('abcd', 9, { tags: ['XF:f:-0'] }));
  bytes.fill(0, start + 34, start + 36);
  expect((await readRows(await packed(bytes))).rows).toMatchObject([{ name: 'ab', XF: '-0' }]);
  bytes.writeInt32LE(-2, start);
  await expect(readRows(await packed(bytes))).rejects.toThrow(/record 1: the record is damaged/);
});

test('a record without a position is unmapped, whatever its flag says', async () => {
  expect(droppedRows((await runDedup(sam([read('a_AC', 0)]))).summary)).toEqual({ unmapped: 1 });
});

test('a record whose name starts with @ is not taken for a line of the header', async () => {
  expect((await runDedup(sam([read('@x', 5), read('@long', 9)]), KEEP_ALL)).summary.rows).toBe(2);
});

test('each chain of programs gets a line at its end', async () => {
  const programs = '@PG\tID:sort\tPP:bwa\n@PG\tID:bwa\n@PG\tPN:x\tID:hamtile\n';
  expect((await headerOf(HEADER + programs)).match(/ID:hamtile\..*(?=\tVN)/g)).toEqual([
    'ID:hamtile.1\tPN:hamtile\tPP:sort',
    'ID:hamtile.2\tPN:hamtile\tPP:hamtile',
  ]);
});

test.each([
  ['', '@HD\tVN:1.6\tSO:coordinate'],
  ['@HD\tVN:1.4\tSO:unsorted\tGO:query\tzz:own\n', '@HD\tVN:1.4\tzz:own\tSO:coordinate'],
  ['@HD\tVN:1.6\tSO:coordinate\tSS:coordinate:MI\n', '@HD\tVN:1.6\tSO:coordinate\tSS:coordinate:MI'],
])('the header %j comes to say that the result is sorted', async (given, first) => {
  expect((await headerOf(`${given}@SQ\tSN:chr1\tLN:9\n`)).split('\n').slice(0, 2)).toEqual([
    first,
    '@SQ\tSN:chr1\tLN:9',
  ]);
});

test('reads at the far end of the longest reference are grouped and written as any others', async () => {
  const last = 2 ** 31 - 21;
  const lines = [read('a_AC', last, { flag: 16 }), read('b_AC', last + 10, { flag: 16, cigar: '10M' })];
  const { records } = await runDedup(`@SQ\tSN:chr1\tLN:${2 ** 31 - 1}\n${lines.join('\n')}\n`);
  expect(records).toMatchObject([{ name: 'a_AC', position: last }]);
});

const line = (cigar: string, rest: string) => sam([`a\t0\tchr1\t9\t0\t${cigar}\t*\t0\t0\t${rest}`]);

test.each([
  [line('3M', 'AC\tII'), /record 1: it has 2 bases but its CIGAR has 3/],
  [line('3M', 'ACG\tI I'), /record 1: its qualities/],
  [line(`${'1M9000N'.repeat(33_000)}`, '*\t*'), /record 1: its alignment is longer than BAM can hold/],
  ...['H:ABC', 'f:x', 'i:0x10', 'i:1e3', 'i:4294967296', 'B:c,128', 'A:ab', 'Z:a\0b'].map((tag) => [
    line('2M', `AC\tII\tXX:${tag}`),
    /record 1: a tag is not of the form/,
  ]),
  [`@SQ\tSN:chr1\tLN:3000000000\n${read('a', 9)}\n`, /"chr1" is past BAM's limit/],
  [`@SQ\tSN:chr1\n${read('a', 9)}\n`, /"chr1" lacks SN or LN/],
  [`${HEADER}@SQ\tSN:chr1\tLN:5\n${read('a', 9)}\n`, /"chr1" is there twice/],
])('SAM that would make an invalid BAM file is refused: %#', async (text, message) => {
  await expect(runDedup(text, KEEP_ALL)).rejects.toThrow(message);
});
