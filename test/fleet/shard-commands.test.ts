import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { expect, test } from 'vitest';
import { randomRows, seededRandom } from '../engine/cases.js';
import { randomList } from '../server/inputs.js';
import { hamtile, scratchFolder } from '../support/command.js';

function tableOf(seed: number, counts: number[]) {
  const shape = {
    length: 33,
    size: 400,
    edits: 2,
    indels: true,
    unknown: true,
    strands: true,
    groupColumns: 2,
    counts,
  };
  const lines = randomRows(seededRandom(seed), shape).map((row) => [...row.group, row.sequence, row.count].join(','));
  return `plate,well,barcode,count\n${lines.join('\n')}\n`;
}

async function succeed(words: string[], cwd: string) {
  const { code, stderr, bytes } = await hamtile(words, { cwd });
  expect(code, stderr).toBe(0);
  return bytes;
}

async function searched(input: string | Buffer, flags: string[], shards: number) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'input'), input);
  await succeed(['shard', 'prepare', 'input', ...flags, `--shards=${shards}`, '-o', 'prepared.arrow'], cwd);
  const files = Array.from({ length: shards }, (_, shard) => `${shard}.arrow`);
  for (const [shard, file] of files.entries()) {
    await succeed(['shard', 'search', 'prepared.arrow', `--shard=${shard}`, '-o', file], cwd);
  }
  return { cwd, files };
}

test.each([
  ['--view=rows --group-by=plate,well --min-count=12 --metric=levenshtein -d2', tableOf(1, [1, 2, 30])],
  ['--view=sequences --group-by=well --method=directional --both-strands --consensus', tableOf(2, [1, 2 ** 40])],
  ['--method=likelihood --unknown=wildcard -d2', tableOf(3, [1, 1, 500])],
  ['--view=rows --group-by=well', 'well,barcode\n'],
  ['--view=sequences --method=greedy -d1', randomList(140_000).map((byte, at) => (at % 31 < 19 ? 65 : byte))],
])('the three steps give the bytes and the tallies of cluster %s', async (typed, input) => {
  const flags = typed.replace(/-d(\d)/, '--distance=$1').split(' ');
  const { cwd, files } = await searched(input, flags, 2);
  const output = (name: string) => ['--format=arrow', `--summary=${name}.json`];
  const whole = await succeed(['cluster', 'input', ...flags, ...output('whole')], cwd);
  const merged = await succeed(['shard', 'merge', 'prepared.arrow', ...files.toReversed(), ...output('merged')], cwd);
  expect(merged.equals(whole)).toBe(true);
  const summaryOf = (name: string) => JSON.parse(readFileSync(join(cwd, `${name}.json`), 'utf8'));
  const { seconds: _, device: _device, ...tallies } = summaryOf('whole');
  expect(summaryOf('merged')).toMatchObject({ ...tallies, shards: 2 });
});

test('a merge refuses shards that are missing, cut short, foreign or of another format', async () => {
  const { cwd, files } = await searched('AAAAAAAA\nAAAAAAAT\nCCCCCCCC\n', [], 2);
  const bytes = readFileSync(join(cwd, files[1]));
  expect(JSON.parse(tableFromIPC(bytes).get(0).note)).toMatchObject({ kind: 'search', version: 1, shard: 1 });
  writeFileSync(join(cwd, 'short.arrow'), bytes.subarray(0, -40));
  writeFileSync(join(cwd, 'newer.arrow'), bytes.toString('latin1').replace('"version":1', '"version":2'), 'latin1');
  await succeed(['shard', 'prepare', 'input', '--shards=2', '-o', 'other.arrow'], cwd);
  for (const [words, message] of [
    ['merge prepared.arrow 0.arrow 0.arrow', 'these are missing: 1'],
    ['merge prepared.arrow 0.arrow short.arrow', 'short.arrow: cannot be read: it is not a whole result'],
    ['merge prepared.arrow 0.arrow newer.arrow', 'it is in format 2'],
    ['merge other.arrow 0.arrow 1.arrow', '0.arrow: it was not searched from other.arrow'],
    ['merge 0.arrow 1.arrow', 'not a whole result of hamtile shard prepare'],
    ['search input --shard=0 -o 2.arrow', 'not a whole result of hamtile shard prepare'],
    ['search prepared.arrow --shard=2 -o 2.arrow', 'numbered 0 to 1'],
  ]) {
    const { code, stdout, stderr } = await hamtile(['shard', ...words.split(' ')], { cwd });
    expect([code !== 0, stdout, stderr]).toEqual([true, '', expect.stringContaining(message)]);
  }
});
