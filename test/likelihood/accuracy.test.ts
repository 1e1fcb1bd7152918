import { expect, test } from 'vitest';
import { CONTESTANTS } from '../../bench/accuracy/contestants.js';
import { accuracyText, runScenario } from '../../bench/accuracy/run-accuracy.js';
import { SCENARIOS, SEEDS } from '../../bench/accuracy/scenarios.js';
import { score } from '../../bench/accuracy/score.js';
import { simulate } from '../../bench/accuracy/simulate.js';
import { Random } from '../../bench/workloads/random.js';

const total = (counts: Map<string, number>) => [...counts.values()].reduce((sum, count) => sum + count);

test('scores false, repeated, missed and miscounted barcodes', () => {
  const truth = new Map(Object.entries({ AA: 10, CC: 5, GG: 2 }));
  const reported = [...Object.entries({ AA: 7, CC: 6, TT: 3 }), ['AA', 1]];
  expect(score(reported, truth)).toEqual({ invented: 2, missed: 1, miscounted: 3 + 1 + 3 + 1 + 2 });
});

test.each(['plain', 'uneven', 'indels'])('"%s" keeps every read, and spoils as many as its error rate says', (name) => {
  const scenario = { ...SCENARIOS[name], barcodes: 500 };
  const { counts, truth } = simulate(scenario, new Random(1));
  expect(total(counts)).toBe(total(truth));
  const correct = [...truth.keys()].reduce((sum, barcode) => sum + (counts.get(barcode) ?? 0), 0);
  const expected = 1 - (1 - scenario.errorRate) ** scenario.library.pattern.length;
  expect(Math.abs((1 - correct / total(truth)) / expected - 1)).toBeLessThan(0.1);
});

test('PCR makes errors that many reads share', () => {
  const { counts, truth } = simulate({ ...SCENARIOS.jackpots, errorRate: 0, barcodes: 500 }, new Random(1));
  const errors = [...counts].filter(([bases]) => !truth.has(bases)).map(([, count]) => count);
  expect(Math.max(...errors)).toBeGreaterThan(8);
  expect(errors.filter((count) => count === 1).length).toBeGreaterThan(errors.length / 2);
});

test('no seed serves both tuning and the report', () => {
  expect(SEEDS.report.filter((seed) => SEEDS.tuning.includes(seed))).toEqual([]);
});

test('every method is perfect on reads without errors, and a program that fails gets no score', async () => {
  const broken = { name: 'broken', run: () => Promise.reject(new Error('no output')) };
  const contestants = [...CONTESTANTS.filter(({ program }) => !program), broken];
  const scenario = { ...SCENARIOS.plain, barcodes: 50, errorRate: 0 };
  const outcome = await runScenario('exact', scenario, [1, 2], contestants, new AbortController().signal);
  const text = accuracyText([outcome], contestants);
  expect(text).toMatch(/\| exact +\| 100 +(\| 0 \+ 0 +){6}\| failed \|/);
  expect(text).toContain('broken failed on exact: no output');
});
