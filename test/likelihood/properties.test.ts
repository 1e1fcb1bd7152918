import { describe, expect, test, vi } from 'vitest';
import { findCandidates } from '../../src/clustering/likelihood/candidates.js';
import { NegativeBinomial } from '../../src/clustering/likelihood/chances.js';
import { fitModel } from '../../src/clustering/likelihood/fit.js';
import { Judge } from '../../src/clustering/likelihood/judge.js';
import { likelihood } from '../../src/clustering/likelihood.js';
import { METHODS } from '../../src/clustering/methods.js';
import { CpuDevice } from '../../src/cpu/cpu-device.js';
import { spellOne } from '../../src/sequences/spell.js';
import { randomRows, randomRules, randomShape, seededRandom } from '../engine/cases.js';
import { constrain, openDevices, run } from '../engine/harness.js';
import { naiveLikelihood } from './naive-likelihood.js';

const ROUNDS = Number(process.env.HAMTILE_TEST_ROUNDS ?? 1);
const method = vi.spyOn(METHODS, 'likelihood');

/** Clusters a random input, and gives what the method was called with. */
async function randomCase(seed: number, fixed = {}) {
  const random = seededRandom(seed);
  const shape = randomShape(random);
  const input = randomRows(random, shape);
  const options = { ...randomRules(random, shape), ...fixed, method: 'likelihood', view: 'sequences' };
  const result = await run('cluster', new CpuDevice(), { input }, options);
  const [set, search, settings] = method.mock.lastCall;
  return { random, input, options, result, set, search, settings };
}

const combinations = ['hamming', 'levenshtein'].flatMap((metric, row) =>
  ['letter', 'wildcard', 'drop'].map((unknown, column) => ({ metric, unknown, salt: 1e6 * (3 * row + column) })),
);

test.each(combinations)('$metric, N as $unknown: clusters as the rule on strings does', async ({ salt, ...fixed }) => {
  let joined = 0;
  for (let seed = salt; seed < salt + 45 * ROUNDS; seed++) {
    const { options, result, set, search, settings } = await randomCase(seed, fixed);
    const candidates = await findCandidates(set, search, settings.rules);
    const model = fitModel(set, candidates.order, new Judge(set, candidates, settings.rules));
    const groups = new Map();
    for (const row of result.rows) {
      const [bases, count, , representative] = row.slice(-5);
      const key = JSON.stringify(row.slice(0, -5));
      groups.set(key, [...(groups.get(key) ?? []), { bases, count, representative }]);
      if (bases !== representative) joined++;
    }
    for (const sequences of groups.values()) {
      sequences.sort((a, b) => b.count - a.count || (a.bases < b.bases ? -1 : 1));
      const actual = sequences.map(({ representative }) => representative);
      expect(actual, `seed ${seed}`).toEqual(naiveLikelihood(sequences, options, model));
    }
  }
  expect(joined).toBeGreaterThan(100);
});

describe.each(await openDevices())('on $name', (opened) => {
  test('gives the same rows and rates for shuffled rows and any tiles', async () => {
    for (let seed = 10e6; seed < 10e6 + 12 * ROUNDS; seed++) {
      const { random, input, options, result } = await randomCase(seed);
      const again = await run('cluster', constrain(opened, random), { input: random.shuffled(input) }, options);
      expect([again.rows, again.summary.model], `seed ${seed}`).toEqual([result.rows, result.summary.model]);
    }
  });
});

test('is unmoved by pairs that come reversed, repeated and in any order, and needs no room for lists', async () => {
  for (let seed = 20e6; seed < 20e6 + 30 * ROUNDS; seed++) {
    const { random, set, search, settings } = await randomCase(seed);
    const pairs: number[][] = [];
    await search.forEachPair({ left: set }, settings.rules, (a, b) => void pairs.push([b, a], [b, a]));
    const replay = {
      async forEachPair(_sides, _rules, visit) {
        for (const [a, b] of random.shuffled(pairs)) visit(a, b);
      },
    };
    const spelled = ({ labels, figures }) => [[...labels].map((id) => spellOne(set, id)), figures];
    expect(spelled(await likelihood(set, replay, { ...settings, maxEntries: 1 })), `seed ${seed}`).toEqual(
      spelled(await likelihood(set, search, settings)),
    );
  }
});

test.each([0.5, 1, 32])('the scatter of shape %d sums to 1 and has its mean', (shape) => {
  const scatter = new NegativeBinomial(shape);
  for (const mean of [0.001, 3, 400]) {
    const chances = Array.from({ length: 30_000 }, (_, count) => Math.exp(scatter.logChance(count, Math.log(mean))));
    expect(chances.reduce((sum, chance) => sum + chance)).toBeCloseTo(1, 6);
    expect(chances.reduce((sum, chance, count) => sum + chance * count, 0) / mean).toBeCloseTo(1, 6);
  }
});
