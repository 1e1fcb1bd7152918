import { expect, test } from 'vitest';
import { Random } from '../../bench/workloads/random.js';
import { expectedCellsThreshold, kneeThreshold, rankCounts } from '../../src/cells/call-cells.js';

test.each([
  ['a few cells', 100, 5000, 20_000, 20],
  ['many cells', 10_000, 8000, 80_000, 150],
  ['more counts outside the cells than in them', 2000, 4000, 90_000, 100],
  ['a plate without empty wells', 384, 20_000, 0, 0],
])('the knee finds the cells within 3%% among %s', (_, cells, perCell, droplets, perDroplet) => {
  const random = new Random(1);
  const around = (length: number, centre: number, spread: number) =>
    Array.from({ length }, () => Math.round(centre * Math.exp(spread * random.normal())));
  const ranked = rankCounts([
    30 * perCell,
    ...around(cells, perCell, 0.6),
    ...around(droplets, perDroplet, 0.4),
    ...around(2 * droplets, 1, 0.5),
  ]);
  const threshold = kneeThreshold(ranked);
  expect(Math.abs(ranked.filter((count) => count >= threshold).length / cells - 1)).toBeLessThan(0.03);
});

test('expected cells give a tenth of the 99th percentile of that many barcodes', () => {
  const ranked = rankCounts(Array.from({ length: 1001 }, (_, count) => count));
  expect(expectedCellsThreshold(ranked, 101)).toBeCloseTo(99.9);
});
