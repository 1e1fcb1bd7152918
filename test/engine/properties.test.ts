import { describe, expect, test } from 'vitest';
import { family, randomRows, randomRules, randomShape, seededRandom } from './cases.js';
import { constrain, openDevices, run, unconstrained } from './harness.js';
import { naiveCells, naiveCluster, naiveMatch, naivePairs } from './naive.js';

/** Raise it for a longer run. */
const ROUNDS = Number(process.env.HAMTILE_TEST_ROUNDS ?? 1);
const METHODS = ['components', 'directional', 'greedy', 'adjacency'];

function* cases(count: number, salt: number) {
  for (let seed = salt; seed < salt + count * ROUNDS; seed++) {
    const random = seededRandom(seed);
    const shape = randomShape(random);
    const rows = randomRows(random, shape);
    yield { random, shape, rows, rules: randomRules(random, shape), label: `seed ${seed}` };
  }
}

/** Splits rows into an input and a second list, which has the group columns or serves all groups. */
function twoSides(random, rows) {
  const isGrouped = random.chance(0.5);
  const other = rows
    .filter((_, row) => row === 0 || random.chance(0.4))
    .map((row) => (isGrouped ? row : { ...row, group: [] }));
  other.push({ ...other[0], sequence: 'ACGT' });
  return [rows.filter((_, row) => row === 0 || random.chance(0.7)), other];
}

describe.each(await openDevices())('on $name', (opened) => {
  // SwiftShader runs the same kernels as llvmpipe, and takes the longest to compile them.
  const scale = opened.device.kind === 'cpu' ? 3 : /swiftshader/.test(opened.name) ? 1 / 3 : 1;

  const combinations = METHODS.flatMap((method) =>
    ['hamming', 'levenshtein'].flatMap((metric) =>
      ['letter', 'wildcard', 'drop'].map((unknown) => ({ method, metric, unknown })),
    ),
  );
  test.each(combinations.map((options, index) => ({ ...options, index })))(
    '$method, $metric, N as $unknown: clusters as comparing all pairs does, in any row order',
    async ({ index, ...fixed }) => {
      for (const { random, rows, rules, label } of cases(3 * scale, 1e6 * index)) {
        const options = {
          ...rules,
          ...fixed,
          ratio: random.pick([2, 2, 1, 1.1, 1.5, 5]),
          minCount: random.pick([0, 0, 4]),
        };
        const view = random.pick(['clusters', 'sequences', 'rows']);
        const expected = naiveCluster(rows, options);
        const input = view === 'rows' ? rows : random.shuffled(rows);
        const { rows: actual, summary } = await run(
          'cluster',
          constrain(opened, random),
          { input },
          { ...options, view },
        );
        expect(actual, label).toEqual(expected[view]);
        const dropped = Object.values(summary.dropped);
        const sum = (key) => dropped.reduce((total, tally) => total + tally[key], 0);
        expect({ rows: sum('rows'), count: sum('count') }, label).toEqual(expected.leftOut);
        expect([summary.rows, summary.count], label).toEqual([
          rows.length,
          rows.reduce((total, { count }) => total + count, 0),
        ]);
      }
    },
  );

  if (opened.device.kind !== 'cpu')
    test('components settle on the device with the fewest steps through the forest', async () => {
      const input = family(seededRandom(5), 6, 60, 24);
      const device = Object.assign(unconstrained(opened), { costs: { row: 1, residentRow: 1, cell: () => 20 } });
      Object.assign(device.limits, { residentRows: 0, forestSteps: 1 });
      const { rows, summary } = await run('cluster', device, { input }, { distance: 2 });
      expect(rows).toEqual(naiveCluster(input, { distance: 2 }).clusters);
      expect(summary.device.bytesUploaded).toBeLessThan(13 * input.length);
    });

  test('lists each pair once, within a set and against another', async () => {
    for (const { random, rows, rules, label } of cases(40 * scale, 100e6)) {
      const [input, against] = random.chance(0.5) ? [rows] : twoSides(random, rows);
      const actual = await run('pairs', constrain(opened, random), { input, against }, rules);
      expect(actual.rows, label).toEqual(naivePairs(input, against, rules));
      expect(actual.summary.pairs).toBe(actual.rows.length);
    }
  });

  test.each([
    { length: 30, distance: 3, unknown: 'letter' },
    { length: 9, distance: 2, unknown: 'letter' },
    { length: 30, distance: 2, unknown: 'wildcard' },
    { length: 70, distance: 3, unknown: 'letter' },
  ])('wide tiles, which screen their columns, miss no pair of $length bases', async ({ length, ...options }) => {
    const random = seededRandom(length);
    const input = family(random, 100, 4, length, options.unknown === 'wildcard' ? `${'ACGT'.repeat(8)}N` : 'ACGT');
    const device = Object.assign(unconstrained(opened), { costs: { row: 1e9, cell: () => 1 } });
    expect((await run('pairs', device, { input }, options)).rows).toEqual(naivePairs(input, undefined, options));
  });

  test.each([0, 1, 2, 3, 4])('the kernel for %i edits misses no pair at the ends of a word', async (distance) => {
    for (const [length, unknown] of [
      [1, 'letter'],
      [4, 'wildcard'],
      [30, 'letter'],
      [31, 'wildcard'],
      [32, 'drop'],
    ]) {
      const random = seededRandom(100 * distance + length);
      const shape = { ...randomShape(random), length, size: 120, edits: distance + 1, indels: true, groupColumns: 0 };
      const input = randomRows(random, { ...shape, unknown: true }).filter(({ sequence }) => sequence.length <= 32);
      const options = { metric: 'levenshtein', distance, unknown };
      const device = Object.assign(unconstrained(opened), { costs: { row: 1e9, cell: () => 1 } });
      expect((await run('pairs', device, { input }, options)).rows).toEqual(naivePairs(input, undefined, options));
    }
  });

  test('matches against references with a margin', async () => {
    for (const { random, rows, rules, label } of cases(30 * scale, 200e6)) {
      const [input, reference] = twoSides(random, rows);
      const options = { ...rules, margin: random.below(4) };
      const actual = await run('match', constrain(opened, random), { input, reference }, options);
      expect(actual.rows, label).toEqual(naiveMatch(input, reference, options));
    }
  });

  test('gives every cell of the matrix, long and wide', async () => {
    for (const { random, rows, rules, label } of cases(15 * scale, 300e6)) {
      const [input, against] = random.chance(0.5) ? [rows.slice(0, 40)] : twoSides(random, rows.slice(0, 50));
      const options = { ...rules, distance: undefined };
      const expected = naiveCells(input, against, options).map((cells) =>
        cells.map((cell) => (cell === Infinity ? null : cell)),
      );
      const device = constrain(opened, random);
      expect((await run('distances', device, { input, against }, { ...options, view: 'long' })).rows, label).toEqual(
        expected,
      );
      if (input[0].group.length > 0) continue;
      const { rows: wide, names } = await run('distances', device, { input, against }, options);
      expect(
        wide.flatMap(([a, ...cells]) => cells.map((cell, column) => [a, names[column + 1], cell])),
        label,
      ).toEqual(expected);
    }
  });

  test.each([
    { metric: 'hamming', length: 96, distance: 12, size: 60 },
    { metric: 'hamming', length: 128, distance: 40, size: 60 },
    { metric: 'hamming', length: 1024, distance: 6, size: 40 },
    { metric: 'hamming', length: 6, distance: 1024, size: 60 },
    { metric: 'levenshtein', length: 30, distance: 12, size: 60 },
    { metric: 'levenshtein', length: 130, distance: 12, size: 30 },
    { metric: 'levenshtein', length: 130, distance: 45, size: 20 },
    { metric: 'levenshtein', length: 1020, distance: 12, size: 7 },
  ])('$metric $distance on $length bases, mixed with short ones', async ({ metric, length, distance, size }) => {
    for (const unknown of ['letter', 'wildcard']) {
      const random = seededRandom(length + distance);
      const shape = {
        ...randomShape(random),
        length,
        size,
        edits: Math.min(distance, 50),
        indels: metric !== 'hamming',
        unknown: true,
        groupColumns: 0,
      };
      const input = [...randomRows(random, shape), ...randomRows(random, { ...shape, length: 2, size: 5, edits: 1 })];
      const options = { metric, distance, unknown };
      const expected = naivePairs(input, undefined, options);
      expect(expected.length).toBeGreaterThan(5);
      for (let round = 0; round < 2; round++)
        expect((await run('pairs', constrain(opened, random, length), { input }, options)).rows).toEqual(expected);
      const cells = naiveCells(input, undefined, options).map((row) => (row[2] === Infinity ? null : row[2]));
      const matrix = await run(
        'distances',
        constrain(opened, random, length),
        { input },
        { metric, unknown, view: 'long' },
      );
      expect(matrix.rows.map((row) => row[2])).toEqual(cells);
    }
  });
});
