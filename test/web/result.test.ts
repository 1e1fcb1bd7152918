import { distance as editDistance } from 'fastest-levenshtein';
import { beforeAll, describe, expect, test } from 'vitest';
import { describeDifferences, differences } from '../../src/web/result/differences.js';
import { findClusters, findMembers, readOverview } from '../../src/web/result/scan.js';
import { StoredResult } from '../../src/web/result/stored-result.js';
import { randomList } from '../server/inputs.js';
import { sharedServer } from '../support/server.js';

const server = sharedServer();
const { signal } = new AbortController();
const PLAIN = { metric: 'levenshtein', wildcard: false, bothStrands: false };

describe.each([
  ['all', 2 ** 30],
  ['some', 2e6],
  ['none', 0],
])('with room for %s of the result', (room, maxBytes) => {
  // Every 8-mer makes one cluster that spans batches; the 30-mers follow it as clusters of one.
  const dense = Array.from({ length: 4 ** 8 }, (_, code) =>
    code
      .toString(4)
      .padStart(8, '0')
      .replace(/\d/g, (digit) => 'ACGT'[digit]),
  );
  const sparse = String(randomList(5000)).trim().split('\n').sort();
  const text = [...dense.map((bases) => `${bases}\t${2 ** 33}\n`), ...sparse.map((bases) => `${bases}\t1\n`)].join('');
  let result: StoredResult;
  let fetches = 0;
  beforeAll(async () => {
    const bytes = await (await server.post('/v1/cluster?view=sequences&format=arrow&device=cpu', text)).arrayBuffer();
    result = new StoredResult(async () => ++fetches && new Response(bytes), maxBytes);
  });

  test('totals, searches and members are those of the whole', async () => {
    const { clusterCounts, clusterSizes } = await readOverview(result, signal, () => {});
    expect([...clusterCounts]).toEqual([
      [2 ** 49, 1],
      [1, 5000],
    ]);
    expect([...clusterSizes]).toEqual([
      [65_536, 1],
      [1, 5000],
    ]);
    const { rows, total } = await findClusters(result, 'acgua', { from: 0, size: 3 }, signal);
    const holding = sparse.filter((bases) => bases.includes('ACGTA'));
    expect(total).toBe(1 + holding.length);
    expect(rows.map(({ representative }) => representative)).toEqual(['AAAAAAAA', ...holding.slice(0, 2)]);
    expect(rows[0]).toMatchObject({ radius: 8, hits: dense.filter((bases) => bases.includes('ACGTA')).length });
    expect((await findClusters(result, '#5,000', { from: 0, size: 3 }, signal)).rows).toMatchObject([
      { representative: sparse[4999] },
    ]);
    const members = await findMembers(result, 0, undefined, { from: 32_767, size: 2 }, signal);
    expect(members.map(({ sequence }) => sequence)).toEqual(dense.slice(32_767, 32_769));
    expect(fetches > 1).toBe(room !== 'all');
  });
});

test('the differences shown spell the member, and are as many as its distance', () => {
  const words = String(randomList(600))
    .trim()
    .split('\n')
    .map((bases, index) => bases.slice(0, 3 + (index % 7)));
  for (const [index, member] of words.slice(1).entries()) {
    const distance = editDistance(words[index], member);
    const { opposite, changed, insertions } = differences(words[index], member, distance, PLAIN);
    const spelled = [...opposite, ''].map((letter, at) => (insertions.get(at) ?? '') + letter).join('');
    expect(spelled.replaceAll('-', '')).toBe(member);
    expect(changed.size + [...insertions.values()].join('').length).toBe(distance);
  }
});

test.each(['hamming', 'levenshtein'])('%s differences follow the closer strand, and skip a wildcard', (metric) => {
  const described = (member, distance, rules) =>
    describeDifferences('AACCGTTG', differences('AACCGTTG', member, distance, { ...PLAIN, metric, ...rules }));
  expect(described('CAACGGTA', 1, { bothStrands: true })).toBe('reverse complement, 1 A→T');
  expect(described('ANCCGTTC', 1, { wildcard: true })).toBe('8 G→C');
  expect(described('ANCCGTTC', 2, {})).toBe('2 A→N, 8 G→C');
});
