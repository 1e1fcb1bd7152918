import { readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { chooseOutput } from '../../src/formats/write-table.js';
import { randomRows, sequences, source, tsvOf, written } from './support.js';

/** Made by bzip2, zstd, pzstd and bgzip from `randomRows(300)`, as `counts.tsv`. */
const fixture = (name: string) => readFileSync(new URL(`../fixtures/formats/${name}`, import.meta.url));
const ROWS = randomRows(300);
const FILES = {
  gzip: gzipSync(tsvOf(ROWS)),
  BGZF: fixture('counts.tsv.bgz'),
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
    await expect(sequences(bad)).rejects.toThrow(/^in: the \w+ data is cut off or damaged/);
  }
});

test('refuses BGZF that is cut off between two blocks', async () => {
  await expect(sequences(FILES.BGZF.subarray(0, -28))).rejects.toThrow('cut off');
});

test('says how far a cut-off file could be read', async () => {
  const file = gzipSync(tsvOf(randomRows(200_000)), { level: 1 });
  await expect(sequences(file.subarray(0, -1000))).rejects.toThrow(/cut off or damaged.*after in line \d{6}/s);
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
