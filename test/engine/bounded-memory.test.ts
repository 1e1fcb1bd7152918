import { expect, test, vi } from 'vitest';
import { CpuDevice } from '../../src/cpu/cpu-device.js';
import { textAt, textFromStrings } from '../../src/formats/columns/text-column.js';
import { EngineRun } from '../../src/operations/engine/engine-run.js';
import { Search } from '../../src/search/search.js';
import { range } from '../../src/sequences/arrays.js';
import { DistinctCounter } from '../../src/sequences/distinct-counter.js';
import { GroupKeys } from '../../src/sequences/group-keys.js';
import { spell } from '../../src/sequences/spell.js';
import { family, randomRows, randomRules, randomShape, seededRandom } from './cases.js';
import { run } from './harness.js';
import { naiveCluster, naivePairs } from './naive.js';

test('neighbour lists that do not fit are searched in windows, with the same result', async () => {
  const maxEntries = vi.spyOn(EngineRun.prototype, 'maxEntries', 'get');
  const searches = vi.spyOn(Search.prototype, 'forEachPair');
  const rounds = 150;
  // Without windows, none of them takes more than two searches for pairs.
  const windowed = { greedy: 0, directional: 0, pairs: 0 };
  const counting = async (name, ...words) => {
    searches.mockClear();
    const { rows } = await run(...words);
    windowed[name] += Number(searches.mock.calls.length > 2);
    return rows;
  };
  for (let seed = 0; seed < rounds; seed++) {
    const random = seededRandom(seed);
    const shape = { ...randomShape(random), length: random.pick([4, 5, 12]) };
    const input = randomRows(random, shape);
    const rules = randomRules(random, shape);
    maxEntries.mockReturnValue(random.pick([1, 10, 50]));
    const options = {
      ...rules,
      // At larger distances, the cores leave too few sequences to need windows.
      distance: random.pick([1, 1, 2]),
      method: random.pick(['greedy', 'directional']),
      ratio: random.pick([1, 2]),
      view: 'sequences',
    };
    expect(await counting(options.method, 'cluster', new CpuDevice(), { input }, options)).toEqual(
      naiveCluster(input, options).sequences,
    );
    expect(await counting('pairs', 'pairs', new CpuDevice(), { input }, rules)).toEqual(
      naivePairs(input, undefined, rules),
    );
  }
  vi.restoreAllMocks();
  expect(Math.min(...Object.values(windowed))).toBeGreaterThanOrEqual(15);
});

test.each([false, true])('merging repeats early and in pieces changes nothing, with mapRows %s', (mapRows) => {
  for (let seed = 0; seed < 60; seed++) {
    const random = seededRandom(seed);
    const shape = randomShape(random);
    const some = randomRows(random, shape);
    const rows = Array.from({ length: 6 }, () =>
      random.shuffled(some).map((row) => ({ ...row, count: row.count % 2 ** 34 })),
    ).flat();
    const groupKeys = shape.groupColumns > 0 ? new GroupKeys() : null;
    const counter = new DistinctCounter(
      { dropUnknown: false, bothStrands: false, countRows: true, mapRows, mergeAfter: 8 },
      groupKeys,
    );
    for (let from = 0; from < rows.length; from += 23) {
      const batch = rows.slice(from, from + 23);
      counter.add({
        size: batch.length,
        sequences: textFromStrings(batch.map((row) => row.sequence)),
        counts: Float64Array.from(batch, (row) => row.count),
        groups: batch[0].group.map((_, column) => textFromStrings(batch.map((row) => row.group[column]))),
        place: String,
      });
    }
    const { set, rowCounts, idOfRow } = counter.finish(groupKeys?.sort());
    const columns = [
      ...rows[0].group.map((_, column) => groupKeys.spell(column, set.groups)),
      spell(set, range(set.size)),
    ];
    const keys = Array.from({ length: set.size }, (_, id) => columns.map((column) => textAt(column, id)));
    const tallies = (given) =>
      naiveCluster(given, { distance: 0 })
        .sequences.map((row) => row.slice(0, -3))
        .sort();
    expect(keys.map((key, id) => [...key, set.counts[id]]).sort()).toEqual(tallies(rows));
    expect(keys.map((key, id) => [...key, rowCounts[id]]).sort()).toEqual(
      tallies(rows.map((row) => ({ ...row, count: 1 }))),
    );
    const ordered = keys.map((key) => Buffer.from(key.join('\0')));
    expect(ordered).toEqual([...ordered].sort(Buffer.compare));
    if (!mapRows) continue;
    const expected = naiveCluster(rows, { distance: 0 }).rows.map((row) => row.at(-2));
    expect(Array.from(idOfRow, (id) => keys[id]?.at(-1) ?? null)).toEqual(expected);
  }
});

test('reads that are folded into recent ones are each counted once', () => {
  for (let seed = 0; seed < 20; seed++) {
    const random = seededRandom(seed);
    const counter = new DistinctCounter({ dropUnknown: false, bothStrands: false, mergeAfter: random.pick([8, 200]) });
    const tally = new Map();
    // Later batches bring other lengths, N, counts past 32 bits, and at last a second word.
    for (let batch = 0; batch < 30; batch++) {
      const reads = Array.from({ length: 50 }, () => {
        const tail = batch > 10 ? random.pick(['', '', 'A', 'N', 'A'.repeat(batch > 26 ? 30 : 29)]) : '';
        return random.bases(3) + tail;
      });
      const counts = batch === 20 ? new Float64Array(50).fill(2 ** 32) : null;
      for (const read of reads) tally.set(read, (tally.get(read) ?? 0) + (counts?.[0] ?? 1));
      counter.add({ size: 50, sequences: textFromStrings(reads), counts, groups: [], place: String });
    }
    const { set } = counter.finish();
    const text = spell(set, range(set.size));
    expect(Array.from(set.counts, (count, id) => [textAt(text, id), count])).toEqual([...tally].sort());
  }
});

test.each([false, true])('arrays that are large enough to be freed early lose nothing, with mapRows %s', (mapRows) => {
  const [size, batches] = [2 ** 16, 40];
  const spelt = (number) => Array.from({ length: 8 }, (_, base) => 'ACGT'[(number >> (14 - 2 * base)) & 3]).join('');
  const sequences = textFromStrings(Array.from({ length: size }, (_, row) => spelt(size - 1 - row)));
  const counter = new DistinctCounter({ dropUnknown: false, bothStrands: false, countRows: true, mapRows });
  const counts = Float64Array.from({ length: size }, (_, row) => row % 7);
  for (let batch = 0; batch < batches; batch++) counter.add({ size, sequences, counts, groups: [], place: String });
  const { set, rowCounts, idOfRow } = counter.finish();
  expect(set.size).toBe(size);
  expect(textAt(spell(set, Uint32Array.of(12_345)), 0)).toBe(spelt(12_345));
  expect(set.counts.every((count, id) => count === batches * ((size - 1 - id) % 7))).toBe(true);
  expect(rowCounts.every((rows) => rows === batches)).toBe(true);
  if (mapRows) expect(idOfRow.filter((id, row) => id === size - 1 - (row % size))).toHaveLength(size * batches);
});

test('a run that cannot fit --max-memory is refused with the figure that it needs', async () => {
  const input = family(seededRandom(1), 10, 3, 20);
  await expect(run('cluster', new CpuDevice(), { input }, { maxMemory: '100MB' })).rejects.toMatchObject({
    kind: 'limit',
    message: expect.stringMatching(/needs about \d+ MB of memory, but --max-memory allows 100 MB/),
  });
  expect((await run('cluster', new CpuDevice(), { input }, { maxMemory: '1G', distance: 2 })).rows).toHaveLength(10);
  await expect(run('cluster', new CpuDevice(), { input }, { maxMemory: 'plenty' })).rejects.toMatchObject({
    kind: 'usage',
  });
});

test("a container's limit bounds the memory that counts as available", async () => {
  const { availableMemory, MemoryBudget } = await import('../../src/sequences/memory.js');
  const limit = vi.spyOn(process, 'constrainedMemory').mockReturnValue(9e8);
  expect(availableMemory()).toBeLessThan(9e8);
  expect(() => new MemoryBudget().require(2e9, 'This', 0.5)).toThrow(
    /needs about 2.3 GB of memory \(up to 4.3 GB for the whole input\), but \d+ MB is available/,
  );
  limit.mockRestore();
});
