import { expect, test } from 'vitest';
import { KERNEL_ADAPTERS } from '../support/adapters.js';
import { family, seededRandom } from './cases.js';
import { run } from './harness.js';
import { naiveCluster, naivePairs } from './naive.js';
import { openTampered, rewriteShaders } from './tampering.js';

/** What WGSL allows and software adapters never do. Each dispatch has a receipt, and so an order, of its own. */
const LIBERTIES = [
  // A step by a prime that divides no size here visits every item once.
  ['run(item);', 'run(dispatch.end - 1u - (id.x * 7919u + dispatch.receipt) % (dispatch.end - dispatch.first));'],
  // A weak compare-and-swap may fail for no reason.
  ['if (atomicCompareExchangeWeak(', 'if ((steps + dispatch.receipt) % 3u != 0u && atomicCompareExchangeWeak('],
];

const random = seededRandom(11);
const related = family(random, 25, 12, 24);
const input = related.map((row) => ({ ...row, group: [random.pick(['a', 'a', 'a', 'b'])] }));
const shifted = related.map((row) => ({ ...row, sequence: row.sequence.slice(random.below(2)) }));

test.each(KERNEL_ADAPTERS)('the stages on %s are exact in any order of invocations', async (name) => {
  const taken = new Set();
  const takeLiberties = (code) =>
    LIBERTIES.reduce((text, [from, to]) => {
      if (text.includes(from)) taken.add(from);
      return text.replace(from, to);
    }, code);
  const limits = { residentRows: 0, forestSteps: 2, outputBytes: 4000 };
  const { device } = await openTampered(name, rewriteShaders(takeLiberties), limits);
  Object.assign(device, { costs: { row: 1, residentRow: 1, cell: () => 20 } });
  for (const [rows, options] of [
    [input, { distance: 2 }],
    [shifted, { distance: 2, metric: 'levenshtein', bothStrands: true }],
  ]) {
    expect((await run('cluster', device, { input: rows }, options)).rows).toEqual(naiveCluster(rows, options).clusters);
    expect((await run('pairs', device, { input: rows }, options)).rows).toEqual(naivePairs(rows, undefined, options));
  }
  expect(taken.size).toBe(LIBERTIES.length);
});
