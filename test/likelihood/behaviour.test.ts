import { expect, test } from 'vitest';
import { SCENARIOS } from '../../bench/accuracy/scenarios.js';
import { score } from '../../bench/accuracy/score.js';
import { simulate } from '../../bench/accuracy/simulate.js';
import { Random } from '../../bench/workloads/random.js';
import { CpuDevice } from '../../src/cpu/cpu-device.js';
import { seededRandom } from '../engine/cases.js';
import { run } from '../engine/harness.js';
import { reverseComplement } from '../engine/naive.js';

const BARCODE = 'ACGTTGCAAGCTGATCCTAG';
const changed = (bases: string, ...positions: number[]) =>
  [...bases].map((base, at) => (positions.includes(at) ? 'CGTA'['ACGT'.indexOf(base)] : base)).join('');

/** `counts` holds `[sequence, count, group?]`. */
async function cluster(counts, options = {}) {
  const input = [...counts].map(([sequence, count, group]) => ({ sequence, count, group: group ? [group] : [] }));
  const settings = { method: 'likelihood', distance: 3, ...options };
  const { rows, summary } = await run('cluster', new CpuDevice(), { input }, settings);
  return { barcodes: rows.map((row) => row.slice(-4, -2)), model: summary.model, warnings: summary.warnings };
}

const simulated = (changes) => simulate({ ...SCENARIOS.plain, barcodes: 400, ...changes }, new Random(7));
const wrong = (barcodes, truth) => score(barcodes, truth).invented + score(barcodes, truth).missed;

test.each([1, 2 ** 36])(
  'two close barcodes stay apart and keep their own errors, with counts times %d',
  async (unit) => {
    const second = changed(BARCODE, 4);
    const counts = { [BARCODE]: 1000, [second]: 300, [changed(BARCODE, 9)]: 3, [changed(second, 15)]: 1 };
    const { barcodes } = await cluster(Object.entries(counts).map(([bases, count]) => [bases, count * unit]));
    expect(barcodes).toEqual([
      [BARCODE, 1003 * unit],
      [second, 301 * unit],
    ]);
  },
);

test.each([
  [1000, 10, 1],
  [100, 3, 1],
  [2, 1, 1],
  [1000, 100, 2],
  [100, 20, 2],
  [20, 20, 2],
])('a table of two neighbours with %d and %d reads has %d barcodes', async (larger, smaller, expected) => {
  const { barcodes } = await cluster(Object.entries({ [BARCODE]: larger, [changed(BARCODE, 4)]: smaller }));
  expect(barcodes).toHaveLength(expected);
});

test('the same pair is one barcode in a noisy input and two in a clean one', async () => {
  const pair = [
    [BARCODE, 2000],
    [changed(BARCODE, 4), 50],
  ];
  const among = async (errorRate: number) => (await cluster([...simulated({ errorRate }).counts, ...pair])).barcodes;
  expect(await among(0.03)).toContainEqual([BARCODE, 2050]);
  expect(await among(0.001)).toEqual(expect.arrayContaining(pair));
});

test('a count that errors explain at a bad cycle is a barcode at a good one', async () => {
  const { counts, truth } = simulated({ errorRate: 0.001 });
  const badCycle = [...truth].map(([bases, reads]) => [changed(bases, 7), Math.round(reads / 10)]);
  const pair = { [BARCODE]: 1000, [changed(BARCODE, 7)]: 100, [changed(BARCODE, 12)]: 100 };
  const { barcodes } = await cluster([...counts, ...badCycle, ...Object.entries(pair)]);
  expect(barcodes).toContainEqual([BARCODE, 1100]);
  expect(barcodes).toContainEqual([changed(BARCODE, 12), 100]);
});

test('two single reads join in a sparse group, and stay apart in a crowded one', async () => {
  const { counts } = simulated({ library: { pattern: 'TNNNNNNN' }, barcodes: 1500, depth: 3 });
  const crowd = [...counts].map((row) => [...row, 'crowded']);
  const pair = (group: string) => ['TACGTACG', 'TACGTACC'].map((bases) => [bases, 1, group]);
  const input = [...crowd, ...pair('crowded'), ...pair('sparse')].map(([sequence, count, group]) => ({
    sequence,
    count,
    group: [group],
  }));
  const { rows } = await run('cluster', new CpuDevice(), { input }, { method: 'likelihood', view: 'sequences' });
  const clustersOf = (group: string) =>
    new Set(rows.filter((row) => row[0] === group && /^TACGTAC[CG]$/.test(row[1])).map((row) => row[3])).size;
  expect([clustersOf('sparse'), clustersOf('crowded')]).toEqual([1, 2]);
});

test.each([0.001, 0.005, 0.02])('recovers a substitution rate of %d', async (errorRate) => {
  const { counts, truth } = simulated({ errorRate, depth: 100 });
  const { barcodes, model } = await cluster(counts, { distance: 4 });
  expect(Math.abs(model.substitutionRate / errorRate - 1)).toBeLessThan(0.1);
  expect(wrong(barcodes, truth)).toBeLessThan(5);
});

test('recovers the rate from a sample of a large input', async () => {
  const { counts } = simulated({ barcodes: 12_000, depth: 30 });
  expect(counts.size).toBeGreaterThan(40_000);
  expect(Math.abs((await cluster(counts, { distance: 2 })).model.substitutionRate / 0.005 - 1)).toBeLessThan(0.05);
});

test('recovers both rates under Levenshtein, from reads on either strand', async () => {
  const { counts, truth } = simulated({ errorRate: 0.01, indels: 0.4 });
  const flipped = [...counts].map(([bases, count], row) => [row % 2 ? bases : reverseComplement(bases), count]);
  const { barcodes, model } = await cluster(flipped, { metric: 'levenshtein', bothStrands: true });
  expect(Math.abs(model.substitutionRate / 0.006 - 1)).toBeLessThan(0.1);
  expect(Math.abs(model.indelRate / 0.004 - 1)).toBeLessThan(0.1);
  expect(Math.abs(barcodes.length - truth.size)).toBeLessThan(3);
});

test('an indel in a window of fixed length is one error', async () => {
  const { counts, truth } = simulated({ errorRate: 0.01, indels: 0.6, depth: 300, barcodes: 100 });
  const windows = [...counts].map(([bases, count]) => [`${bases}GATC`.slice(0, 20), count]);
  expect(wrong((await cluster(windows, { metric: 'levenshtein', distance: 4 })).barcodes, truth)).toBeLessThan(5);
});

test.each(['relatives', 'dense'])('makes a fraction of the mistakes of directional on "%s"', async (name) => {
  const { counts, truth } = simulated({ ...SCENARIOS[name], barcodes: 2000 });
  const mistakes = async (method: string) => wrong((await cluster(counts, { method, distance: 2 })).barcodes, truth);
  expect(await mistakes('likelihood')).toBeLessThan((await mistakes('directional')) / 2);
});

test('a list without counts is clustered where it is sparse, and left alone where it is full', async () => {
  const { counts, truth } = simulated({});
  const { barcodes } = await cluster([...counts.keys()].map((bases) => [bases, 1]));
  expect(Math.abs(barcodes.length - truth.size)).toBeLessThan(5);
  const every = Array.from({ length: 4 ** 5 }, (_, number) => number.toString(4).padStart(5, '0'));
  const full = await cluster(every.map((digits) => [digits.replace(/./g, (digit) => 'ACGT'[digit]), 1]));
  expect(full.barcodes).toHaveLength(every.length);
});

test('counts of 0 join their neighbours and leave the rate alone', async () => {
  const { counts, truth } = simulated({});
  const unread = [...truth.keys()].map((bases) => [changed(bases, 3), 0]);
  const [without, withZeros] = [await cluster(counts), await cluster([...counts, ...unread])];
  expect(withZeros.barcodes).toEqual(without.barcodes);
  expect(withZeros.model.substitutionRate).toBeCloseTo(without.model.substitutionRate, 4);
});

test('an N is no error, and an abundant row of wildcards takes no barcode', async () => {
  const other = reverseComplement(changed(BARCODE, 1, 5, 9));
  const counts = { ['N'.repeat(20)]: 5000, [BARCODE]: 100, [`NNNN${BARCODE.slice(4)}`]: 90, [other]: 2 };
  expect((await cluster(Object.entries(counts), { unknown: 'wildcard', distance: 1 })).barcodes).toEqual([
    ['N'.repeat(20), 5000],
    [BARCODE, 190],
    [other, 2],
  ]);
});

test('errors join at the greatest length, where chances are far below the smallest number', async () => {
  const long = seededRandom(2).bases(1024);
  const poor = changed(long, ...Array.from({ length: 80 }, (_, index) => 5 * index));
  const counts = { [long]: 50, [poor]: 1, [changed(long, 1023)]: 40 };
  expect((await cluster(Object.entries(counts), { distance: 80 })).barcodes.map(([, count]) => count)).toEqual([
    51, 40,
  ]);
});

test('reports no rate at distance 0, where no error can be seen', async () => {
  expect((await cluster([[BARCODE, 10]], { distance: 0 })).model).toBeUndefined();
});

test('warnings recommend it, except to those who use it', async () => {
  const { counts } = simulated({ ...SCENARIOS.crowded, library: { pattern: 'NNNNNNNN' }, barcodes: 1000 });
  const warningsOf = async (method: string) => (await cluster(counts, { method, distance: 1 })).warnings;
  expect(await warningsOf('components')).toEqual([
    expect.stringMatching(/far beyond -d 1.*--method likelihood.*--method greedy/),
    expect.stringMatching(/crowded.*--method likelihood/),
  ]);
  expect(await warningsOf('likelihood')).toEqual([expect.stringMatching(/crowded.*cannot be told from errors/)]);
});
