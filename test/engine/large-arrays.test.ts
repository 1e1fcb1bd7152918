import { expect, test } from 'vitest';
import { Forest } from '../../src/search/forest.js';
import { DistinctCounter } from '../../src/sequences/distinct-counter.js';
import { baseAt } from '../../src/sequences/packed.js';
import { release } from '../../src/sequences/pages.js';
import { workspace } from '../../src/simd.js';
import { seededRandom } from './cases.js';

const LENGTH = 9;
const BATCH = 100_000;

test.each([{ mapRows: true }, { countRows: true, mergeAfter: 2 ** 20 }])(
  'rows whose arrays are shared and freed early are counted exactly, with %j',
  (rules) => {
    const random = seededRandom(1);
    const counter = new DistinctCounter({ dropUnknown: false, bothStrands: false, ...rules });
    const offsets = Int32Array.from({ length: BATCH + 1 }, (_, row) => LENGTH * row);
    // A sequence is a number in base 4, which sorts as its letters do.
    const numbers = Uint32Array.from({ length: 12 * BATCH }, () => random.below(4 ** LENGTH));
    for (let first = 0; first < numbers.length; first += BATCH) {
      const bytes = new Uint8Array(LENGTH * BATCH);
      for (let at = 0; at < bytes.length; at++) {
        const digit = numbers[first + Math.floor(at / LENGTH)] >> (2 * (LENGTH - 1 - (at % LENGTH)));
        bytes[at] = 'ACGT'.charCodeAt(digit & 3);
      }
      counter.add({ size: BATCH, sequences: { bytes, offsets }, counts: null, groups: [], place: String });
    }
    const { set, idOfRow, rowCounts } = counter.finish();
    const expected = new Uint32Array(4 ** LENGTH);
    for (const number of numbers) expected[number]++;
    const found = new Uint32Array(set.size);
    for (let id = 0; id < set.size; id++) {
      for (let position = 0; position < LENGTH; position++) found[id] = 4 * found[id] + baseAt(set, id, position);
    }
    expect(set.size).toBe(expected.filter(Boolean).length);
    expect(found.findIndex((number, id) => number <= found[id - 1] || set.counts[id] !== expected[number])).toBe(-1);
    if (idOfRow) expect(numbers.findIndex((number, row) => found[idOfRow[row]] !== number)).toBe(-1);
    else expect(found.findIndex((number, id) => rowCounts[id] !== expected[number])).toBe(-1);
  },
);

test('a large forest keeps its sets as it moves to shared memory', () => {
  const forest = new Forest(2 ** 20);
  forest.unite(7, 2 ** 20 - 1);
  new Forest(forest.share()).unite(3, 7);
  expect(forest.find(2 ** 20 - 1)).toBe(3);
});

test.runIf(process.platform === 'linux')('releasing an array gives back its pages, and none beside it', () => {
  const whole = new Uint8Array(3 * 2 ** 22).fill(1);
  release(whole.subarray(2 ** 22 + 1, 2 ** 23 + 1));
  expect(whole.indexOf(0)).toBeGreaterThan(2 ** 22);
  expect(whole.lastIndexOf(0)).toBeLessThanOrEqual(2 ** 23);
});

test("work that does not fit WebAssembly's memory is left to the plain paths", () => {
  expect(workspace(2 ** 26, 2 ** 26)).toBeNull();
  expect(workspace(2 ** 26)).not.toBeNull();
});
