import { readFileSync } from 'node:fs';
import { constants, gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { ByteStream } from '../../src/formats/byte-stream.js';
import { unzstd } from '../../src/formats/compression/zstd.js';
import { chooseOutput } from '../../src/formats/write-table.js';
import { randomRows, sequences, source, tsvOf, written } from './support.js';

/** Made by the bzip2 and zstd commands from `randomRows(300)`, as `counts.tsv`. */
const fixture = (name: string) => readFileSync(new URL(`../fixtures/formats/${name}`, import.meta.url));
const ROWS = randomRows(300);

/** A gzip member whose extra field holds its own size. */
function bgzfBlock(text: string) {
  const member = gzipSync(text);
  const header = Buffer.from('1f8b08040000000000ff0600424302000000', 'hex');
  header.writeUInt16LE(member.length + 7, 16);
  return Buffer.concat([header, member.subarray(10)]);
}

const FILES = {
  gzip: gzipSync(tsvOf(ROWS)),
  BGZF: Buffer.concat([...(tsvOf(ROWS).match(/.{1,1000}/gs) ?? []), ''].map(bgzfBlock)),
  zstd: fixture('counts.tsv.zst'),
  'zstd with a skippable frame': Buffer.concat([Buffer.from('502a4d180100000000', 'hex'), fixture('counts.tsv.zst')]),
  bzip2: fixture('counts.tsv.bz2'),
};

test.each(Object.entries(FILES))('reads %s, also joined end to end and in small chunks', async (_, file) => {
  expect((await sequences(file)).rows).toEqual(ROWS);
  expect((await sequences(source(Buffer.concat([file, file]), 'in', 7))).rows).toEqual([...ROWS, ...ROWS]);
});

test.each(Object.entries(FILES))('refuses %s that is cut off or has a changed byte', async (_, file) => {
  const changed = Buffer.from(file);
  changed[file.length >> 1] ^= 1;
  for (const bad of [file.subarray(0, file.length >> 1), file.subarray(0, -1), changed]) {
    await expect(sequences(bad)).rejects.toThrow(/^in( line \d+)?: the \w+ data is cut off or damaged/);
  }
});

test('warns of BGZF that is cut off between two blocks', async () => {
  expect((await sequences(FILES.BGZF)).warnings).toEqual([]);
  expect((await sequences(FILES.BGZF.subarray(0, -28))).warnings).toEqual([expect.stringContaining('may be cut off')]);
});

test('names the line or the record at which a file is cut off', async () => {
  const rows = randomRows(100_000);
  const fastq = rows.map(([bases]) => `@r\n${bases}\n+\n${'I'.repeat(20)}\n`).join('');
  for (const [text, place] of [
    [tsvOf(rows), 'line 100001'],
    [fastq, 'record 100001'],
  ]) {
    const cutOff = gzipSync(text + text.slice(0, 10), { level: 1, finishFlush: constants.Z_SYNC_FLUSH });
    await expect(sequences(cutOff)).rejects.toThrow(`in ${place}: the gzip data is cut off`);
  }
});

test('takes a few zeros after gzip for padding, and many for lost data', async () => {
  expect((await sequences(Buffer.concat([FILES.gzip, Buffer.alloc(512)]))).rows).toEqual(ROWS);
  await expect(sequences(Buffer.concat([FILES.gzip, Buffer.alloc(3e6), FILES.gzip]))).rejects.toThrow(
    'zeros follow it',
  );
});

test('reads a file that was compressed twice', async () => {
  expect((await sequences(gzipSync(FILES.bzip2))).rows).toEqual(ROWS);
});

test('passes on a failure of the source as it is', async () => {
  const failure = new Error('the disk is gone');
  async function* chunks() {
    yield FILES.gzip.subarray(0, 100);
    throw failure;
  }
  await expect(sequences({ name: 'in', chunks })).rejects.toBe(failure);
});

test('writes gzip and zstd of several members', async () => {
  const rows = randomRows(100_000);
  const text = `sequence\tcount\n${tsvOf(rows)}`;
  expect(gunzipSync(await written(text, 'tsv', {}, 'gzip')).toString()).toBe(text);
  expect(await sequences(await written(text, 'tsv', {}, 'zstd'))).toMatchObject({
    rows,
    findings: { compression: 'zstd' },
  });
  expect(gunzipSync(await written('', 'tsv', {}, 'gzip'))).toHaveLength(0);
});

test('takes the format and the compression from a file name', () => {
  expect(chooseOutput('a.CSV.gz')).toEqual({ format: 'csv', compression: 'gzip' });
  expect(chooseOutput('a.txt.zst', 'jsonl')).toEqual({ format: 'jsonl', compression: 'zstd' });
  expect(chooseOutput('a.arrow', 'arrow')).toEqual({ format: 'arrow-file' });
  expect(chooseOutput(undefined, 'arrow')).toEqual({ format: 'arrow' });
  expect(chooseOutput('result')).toEqual({ format: 'tsv' });
  for (const name of ['a.tsv.bz2', 'a.xlsx']) expect(() => chooseOutput(name)).toThrow('does not write');
});

test.each([1, 64, 2 ** 16])(
  'zeros after gzip are padding unless more follows them, in chunks of %i bytes',
  async (size) => {
    const [member, zeros] = [gzipSync('ACGTACGT\n'), Buffer.alloc(500)];
    expect((await sequences(source(Buffer.concat([member, zeros]), 'in', size))).rows).toEqual([['ACGTACGT', 1]]);
    await expect(sequences(source(Buffer.concat([member, zeros, member]), 'in', size))).rejects.toThrow(
      'the gzip data is cut off or damaged',
    );
  },
);

/** A zstd frame with a window of 2^`windowBits` bytes, whose blocks each repeat one byte. */
function frameOfRuns(windowBits: number, runs: [string, number][]) {
  const blocks = runs.map(([letter, length], index) => {
    const block = Buffer.alloc(4, letter);
    block.writeUIntLE(8 * length + 2 + Number(index === runs.length - 1), 0, 3);
    return block;
  });
  return Buffer.concat([Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0, 8 * (windowBits - 10)), ...blocks]);
}

test('decodes zstd streams side by side, with large windows and far more output than input', async () => {
  const runsOf = (letters: string) => [...letters].map((letter): [string, number] => [letter, 2 ** 17]);
  const texts = ['ACGTACGTACGT', 'TTGGCCAA'];
  const decoded = texts.map(async (letters, index) => {
    const pieces = [];
    for await (const piece of unzstd(new ByteStream([frameOfRuns(21 + 6 * index, runsOf(letters))])))
      pieces.push(piece);
    return Buffer.concat(pieces).equals(Buffer.from(letters.replace(/./g, (letter) => letter.repeat(2 ** 17))));
  });
  expect(await Promise.all(decoded)).toEqual([true, true]);
});

test('says what is wrong with zstd', async () => {
  await expect(sequences(frameOfRuns(28, [['A', 8]]))).rejects.toThrow('uses a zstd window of more than 128 MiB');
  await expect(sequences(Buffer.concat([FILES.zstd, Buffer.from('ACGTACGT\n')]))).rejects.toThrow('other data follows');
  const changed = Buffer.from(FILES.zstd);
  changed[changed.length - 1] ^= 1;
  await expect(sequences(changed)).rejects.toThrow('its checksum is wrong');
});
