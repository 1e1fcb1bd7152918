import { expect, test } from 'vitest';
import { CpuDevice } from '../../src/cpu/cpu-device.js';
import { hammingDesigns } from '../../src/search/hamming-seeds.js';
import { levenshteinDesigns } from '../../src/search/levenshtein-seeds.js';
import { family, seededRandom } from './cases.js';
import { run } from './harness.js';

const positionsOf = (seed) =>
  seed.flatMap(({ offset, mask }) =>
    [...Array(32).keys()].filter((bit) => (mask >>> bit) & 1).map((bit) => offset + bit),
  );
const randomChances = (random, length) => Float64Array.from({ length }, () => random.pick([0.25, 0.25, 0.5, 1]));

test.each([0, 1, 2, 3, 4, 5])(
  'every Hamming design has a seed that %i substitutions miss, wherever they are',
  (errors) => {
    const length = 13;
    const designs = [...hammingDesigns(randomChances(seededRandom(errors), length), errors, () => 300)];
    expect(designs.length).toBeGreaterThan(0);
    const patterns = [...Array(2 ** length).keys()].filter(
      (bits) => bits.toString(2).replaceAll('0', '').length === errors,
    );
    for (const design of designs) {
      const masks = design
        .list()
        .map(({ left }) => positionsOf(left).reduce((mask, position) => mask | (1 << position), 0));
      expect(masks).toHaveLength(design.passCount);
      expect(patterns.filter((pattern) => masks.every((mask) => mask & pattern))).toEqual([]);
    }
  },
);

test.each([1, 2, 3, 4])('every Levenshtein design has a seed that survives %i edits, wherever they are', (errors) => {
  // Every base is a letter of its own, so no seed can match by luck.
  const left = 'abcdefghij';
  let rights = new Set([left]);
  for (let edit = 0; edit < errors; edit++) {
    const edited = (text, at) => [
      text,
      text.slice(0, at) + text.slice(at + 1),
      `${text.slice(0, at)}?${text.slice(at + 1)}`,
      `${text.slice(0, at)}?${text.slice(at)}`,
    ];
    rights = new Set(
      [...rights].flatMap((text) => [...Array(text.length + 1).keys()].flatMap((at) => edited(text, at))),
    );
  }
  const chances = randomChances(seededRandom(errors), left.length);
  const lengths = Array.from({ length: 2 * errors + 1 }, (_, index) => left.length - errors + index);
  // No length stands for a block against itself, where a pair may be met either way round.
  for (const length of [...lengths, undefined]) {
    const designs = [...levenshteinDesigns(chances, length, errors, () => 300)];
    expect(designs.length).toBeGreaterThan(1);
    for (const design of designs) {
      const seeds = design.list().map((pair) => [positionsOf(pair.left), positionsOf(pair.right)]);
      const meet = (a, b) => seeds.some(([from, to]) => from.every((position, index) => a[position] === b[to[index]]));
      const isMissed = (right) => !meet(left, right) && (length !== undefined || !meet(right, left));
      expect([...rights].filter((right) => right.length === (length ?? left.length) && isMissed(right))).toEqual([]);
    }
  }
});

const shareCompared = ({ device, sequences }) => device.comparisons / (sequences ** 2 / 2);

test.each(['hamming', 'levenshtein'])(
  '%s seeds leave under 1%% of the matrix, despite a long constant spacer',
  async (metric) => {
    const input = family(seededRandom(1), 4000, 3, 24).map((row) => ({
      ...row,
      sequence: `${'GATTACA'.repeat(4)}${row.sequence}`,
    }));
    const { summary } = await run('cluster', new CpuDevice(), { input }, { distance: 2, metric });
    expect(summary.clusters).toBe(4000);
    expect(shareCompared(summary)).toBeLessThan(0.01);
  },
);

test('a bucket that holds a whole library of a mixture is seeded again', async () => {
  const random = seededRandom(2);
  // Each position varies in half of the rows, but every seed is constant in one of the two libraries.
  const constant = random.bases(16);
  const input = family(random, 6000, 2, 16).map((row, index) => ({
    ...row,
    sequence: index < 6000 ? constant + row.sequence : row.sequence + constant,
  }));
  const seeded = await run('pairs', new CpuDevice(), { input }, { distance: 2 });
  const dense = await run(
    'pairs',
    Object.assign(new CpuDevice(), { costs: { row: 1e9, cell: () => 1 } }),
    { input },
    { distance: 2 },
  );
  expect(shareCompared(dense.summary)).toBeGreaterThan(0.99);
  expect(shareCompared(seeded.summary)).toBeLessThan(0.03);
  expect(seeded.rows).toEqual(dense.rows);
});

test('a wildcard does not slip past the seeds, even in a row of nothing else', async () => {
  const random = seededRandom(3);
  const known = family(random, 3000, 1, 20);
  const masked = known.slice(0, 500).map((row, index) => ({
    ...row,
    count: 1,
    sequence: row.sequence.replace(/./g, (base, at) => ((at + index) % 7 === 0 ? 'N' : base)),
  }));
  const options = { distance: 0, unknown: 'wildcard' };
  const { summary } = await run('cluster', new CpuDevice(), { input: [...known, ...masked] }, options);
  expect([summary.sequences, summary.clusters]).toEqual([3500, 3000]);
  expect(shareCompared(summary)).toBeLessThan(0.1);
  const blank = { sequence: 'N'.repeat(20), count: 1, group: [] };
  expect((await run('cluster', new CpuDevice(), { input: [...known, blank] }, options)).summary.clusters).toBe(1);
});

test('a small list is matched against a much larger one, in either role', async () => {
  const large = family(seededRandom(4), 6000, 1, 16);
  const small = large
    .slice(0, 300)
    .map((row) => ({ ...row, sequence: `${row.sequence.slice(1)}${row.sequence.endsWith('A') ? 'C' : 'A'}` }));
  const options = { distance: 2, metric: 'levenshtein' };
  const forward = await run('pairs', new CpuDevice(), { input: small, against: large }, options);
  const backward = await run('pairs', new CpuDevice(), { input: large, against: small }, options);
  const found = new Set(forward.rows.map(([a, b]) => `${a} ${b}`));
  expect(small.filter((row, index) => !found.has(`${row.sequence} ${large[index].sequence}`))).toEqual([]);
  expect(new Set(backward.rows.map(([a, b]) => `${b} ${a}`))).toEqual(found);
});
