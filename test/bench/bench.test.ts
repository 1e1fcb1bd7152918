import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { expect, test } from 'vitest';
import { checkComponents } from '../../bench/checks/components.js';
import { checkConverted } from '../../bench/checks/converted.js';
import { checkDirectional } from '../../bench/checks/directional.js';
import { atLeast, atMost, verdictOn } from '../../bench/finding.js';
import { cloneLines, DESIGNS } from '../../bench/workloads/clones.js';
import { Random } from '../../bench/workloads/random.js';
import { shuffled } from '../../bench/workloads/write-lines.js';
import { entryPath } from '../../src/entry-path.js';
import { hamtile, runProgram, scratchFolder } from '../support/command.js';

function filesWith(...texts: string[]) {
  const folder = scratchFolder();
  return texts.map((text, index) => {
    writeFileSync(join(folder, String(index)), text);
    return join(folder, String(index));
  });
}

test('a table follows from its seed, and shuffling keeps its lines', () => {
  const make = (seed: number) => [...cloneLines(DESIGNS.spacer, 500, new Random(seed))];
  const lines = make(1);
  expect(lines.filter((line) => /^.{5}AA.{5}AA.{5}TT.{5}\t\d+\n$/.test(line)).length).toBeGreaterThan(250);
  expect([lines.length, make(1)]).toEqual([500, lines]);
  expect(make(2)).not.toEqual(lines);
  for (const pool of [500, 64]) {
    const mixed = [...shuffled(lines, pool, 50, new Random(1))];
    expect(mixed).not.toEqual(lines);
    expect(mixed.sort()).toEqual(lines.toSorted());
  }
});

test.each([
  ['the right clusters', ['AAAA 9 3 2', 'GGGG 4 1 0'], undefined],
  ['a missed edge', ['AAAA 8 2 1', 'GGGG 4 1 0', 'AACC 1 1 0'], 'has the cluster AAAA 9 3 2'],
  ['a false edge', ['AAAA 13 4 4'], 'has the cluster AAAA 9 3 2'],
  ['a lost cluster', ['AAAA 9 3 2'], 'total count of 13'],
  ['a wrong representative', ['AAAC 9 3 1', 'GGGG 4 1 0'], 'has the cluster AAAA 9 3 2'],
  ['a wrong order', ['GGGG 4 1 0', 'AAAA 9 3 2'], 'out of order'],
])('the check of components judges %s', async (_, clusters, fault) => {
  const rows = clusters.map((cluster, index) => `${index} ${cluster}\n`.replaceAll(' ', '\t'));
  const [input, result] = filesWith('AAAA\t6\nAAAC\t2\nAACC\t1\nGGGG\t4\n', `header\n${rows.join('')}`);
  for (const metric of ['hamming', 'levenshtein'] as const) {
    const check = expect(checkComponents(input, result, metric, 1));
    await (fault ? check.rejects.toThrow(fault) : check.resolves.toBeUndefined());
  }
});

test('the check of the directional method refuses a merge that the counts do not allow', async () => {
  const [input, right, wrong] = filesWith(
    'header\ng100\tAAAA\t5\ng100\tAAAC\t4\n',
    'header\ng100\t0\tAAAA\t5\t1\t0\ng100\t1\tAAAC\t4\t1\t0\n',
    'header\ng100\t0\tAAAA\t9\t2\t1\n',
  );
  await checkDirectional(input, right);
  await expect(checkDirectional(input, wrong)).rejects.toThrow('group g100');
});

test('a figure is judged on the right side of its target', () => {
  expect([12, 11, 8].map((value) => verdictOn(value, atMost(11, 8)))).toEqual(['missed', 'met', 'aim met']);
  expect([4, 5, 15].map((value) => verdictOn(value, atLeast(5, 15)))).toEqual(['missed', 'met', 'aim met']);
});

test('hamtile bench writes a table and JSON that name the adapter, and cleans up', async () => {
  const cwd = scratchFolder();
  const { code, stdout, stderr } = await hamtile('bench kernel umis --size 2000 --repeats 1 --scratch .'.split(' '), {
    cwd,
  });
  expect(code, stderr).toBe(0);
  expect(readdirSync(cwd)).toEqual(['hamtile-bench.json']);
  const report = JSON.parse(readFileSync(join(cwd, 'hamtile-bench.json'), 'utf8'));
  expect(report.runs.map(({ summary }) => summary.rows)).toEqual([2000, 10_000]);
  expect(stdout).toContain(`Adapter: ${report.adapter.name}`);
  expect(stdout).toMatch(/dense kernel.*G pairs\/s/);
});

test('a peer whose output is wrong fails the benchmark', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'starcode'), '#!/bin/sh\nfor last; do :; done\nprintf "ACGT\\t1\\n" > "$last"\n', {
    mode: 0o755,
  });
  const { code, stdout, stderr } = await hamtile('bench peers --size 1000'.split(' '), { cwd, env: { PATH: cwd } });
  expect([code, stderr]).toEqual([1, expect.stringContaining('starcode lost counts')]);
  expect(stdout).toContain('Bartender was not timed');
});

test('the demo shows clusters that the server found on an adapter', async () => {
  const { code, stdout } = await runProgram(process.execPath, [entryPath('demo')]);
  expect([code, stdout]).toEqual([0, expect.stringMatching(/\d+ clusters, found on .*ware\).*\n.*\n +0 +[ACGT]{30}/)]);
});

test('the check of a conversion refuses a lost row and a changed cell', async () => {
  const file = Buffer.from(tableToIPC(tableFromArrays({ sequence: ['AC', 'GT'], count: Int32Array.of(3, 4) }), 'file'));
  const check = (...columns: string[]) =>
    checkConverted(
      'job',
      [file],
      columns.map((cells) => cells.split(' ')),
    );
  await check('AC GT', '3 4');
  await expect(check('AC GT', '3 5')).rejects.toThrow('changed the table');
  await expect(check('AC GT TT', '3 4 1')).rejects.toThrow('changed the table');
});
