import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { cells, sequences, source } from './support.js';

const refusal = (message: RegExp) => ({ kind: 'limit', message: expect.stringMatching(message) });

function endless(start: string, filler: string) {
  const chunk = Buffer.alloc(2 ** 20, filler);
  return {
    name: 'in',
    async *chunks() {
      yield Buffer.from(start);
      for (;;) yield chunk;
    },
  };
}

test('reads a sequence of several megabases', async () => {
  const long = 'ACGT'.repeat(2_000_000);
  const { rows } = await sequences(`sequence,count\n${long},2\n${long},3\n`);
  expect(rows.map(([sequence, count]) => [sequence === long, count])).toEqual([
    [true, 2],
    [true, 3],
  ]);
});

test('refuses a line that never ends', async () => {
  await expect(sequences(endless('', 'A'))).rejects.toMatchObject(refusal(/longer than the limit of 256 MiB/));
});

test('reads 20,000 columns and refuses 100,001', async () => {
  const line = (size: number, cell: (index: number) => string) =>
    `${Array.from({ length: size }, (_, at) => cell(at)).join(',')}\n`;
  const wide = await cells(line(20_000, (at) => `c${at}`) + line(20_000, String));
  expect([wide[0][19_999], wide[1][19_999]]).toEqual(['c19999', '19999']);
  await expect(cells(line(100_001, String))).rejects.toMatchObject(
    refusal(/line 1: more than the limit of 100,000 columns/),
  );
  await expect(cells(`[[${line(100_001, String)}]]`)).rejects.toMatchObject(refusal(/100,000 columns/));
});

test('refuses JSON that is nested without end', async () => {
  await expect(cells(endless('[', '['))).rejects.toMatchObject(refusal(/nested past the limit of 64 levels/));
});

test('refuses a source past its limit on decompressed size', async () => {
  const file = gzipSync('ACGTACGT\n'.repeat(1_000_000));
  const limited = { ...source(file), maxDecompressedBytes: 2 ** 20 };
  await expect(sequences(limited)).rejects.toMatchObject(refusal(/decompresses to more than the limit of 1 MiB/));
});

test('refuses compression within compression without end', async () => {
  const file = gzipSync(gzipSync(gzipSync(gzipSync('ACGT\n'))));
  await expect(sequences(file)).rejects.toMatchObject(refusal(/compressed more than 3 times/));
});
