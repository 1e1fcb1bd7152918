import { expect, test } from 'vitest';
import { METHODS } from '../../src/clustering/methods.js';
import { textFromStrings } from '../../src/formats/columns/text-column.js';
import { takeBlock } from '../../src/search/blocks.js';
import { Search } from '../../src/search/search.js';
import { piecesOf } from '../../src/search/shards/pieces.js';
import { selectRows } from '../../src/search/shards/select-rows.js';
import { planShards } from '../../src/search/shards/shard-plan.js';
import { searchShard } from '../../src/search/shards/shard-search.js';
import { StoredSearch } from '../../src/search/shards/stored-search.js';
import { range } from '../../src/sequences/arrays.js';
import { DistinctCounter } from '../../src/sequences/distinct-counter.js';
import { GroupKeys } from '../../src/sequences/group-keys.js';
import { MemoryBudget } from '../../src/sequences/memory.js';
import { randomRows, randomRules, randomShape, seededRandom } from '../engine/cases.js';
import { constrain, openDevices, unconstrained } from '../engine/harness.js';

const devices = await openDevices();
const cpu = async () => unconstrained(devices[0]);

function setOf(rows, bothStrands = false) {
  const groups = (rows[0].group ?? []).map((_, column) => textFromStrings(rows.map(({ group }) => group[column])));
  const keys = groups.length > 0 ? new GroupKeys() : null;
  const counter = new DistinctCounter({ bothStrands }, keys);
  const sequences = textFromStrings(rows.map(({ sequence }) => sequence));
  const counts = Float64Array.from(rows, ({ count = 1 }) => count);
  counter.add({ size: rows.length, sequences, counts, groups, place: String });
  return counter.finish(keys?.sort() ?? null).set;
}

async function* inChunks(block, size) {
  for (let from = 0; from < block.size; from += size) {
    const chunk = takeBlock(block, range(Math.min(size, block.size - from), from));
    yield block.ids ? chunk : { ...chunk, ids: null };
  }
}

/** Each shard gets its own device, and the plan as it is stored. */
async function pairsOfShards({ plan, blocks }, forestOnly, nextDevice) {
  const pairs = [];
  for (let shard = 0; shard < plan.shards; shard++) {
    await searchShard(new Search(nextDevice), {
      ...{ plan: JSON.parse(JSON.stringify(plan)), shard, forestOnly, budget: new MemoryBudget(), monitor: {} },
      readBlock: (index) => inChunks(blocks[index], 17),
      visit: (a, b) => void pairs.push([a, b]),
      pause: async () => {},
    });
  }
  return pairs;
}

const storedSearch = (pairs) =>
  new StoredSearch(cpu, async function* () {
    yield { a: Uint32Array.from(pairs, ([a]) => a), b: Uint32Array.from(pairs, ([, b]) => b) };
  });
const spelt = (pairs) => pairs.map(([a, b]) => `${Math.min(a, b)} ${Math.max(a, b)}`).sort();

test.each([
  { name: 'the CPU', device: devices[0], cases: 80 },
  { name: devices[1].name, device: devices[1], cases: 6 },
])('shards on $name find the pairs and the clusters of one search', async ({ device, cases }) => {
  for (let seed = 0; seed < cases; seed++) {
    const random = seededRandom(seed);
    const shape = randomShape(random);
    const { unknown, ...chosen } = randomRules(random, shape);
    const rules = { ...chosen, wildcard: unknown === 'wildcard' };
    const set = setOf(randomRows(random, shape), rules.bothStrands);
    const cell = random.pick([0.01, 10, 100, 400]);
    const planned = planShards(set, rules, { row: 1, cell: () => cell }, random.pick([1, 2, 3, 7]));
    const nextDevice = async () => constrain(device, random);

    const whole = [];
    await new Search(cpu).forEachPair({ left: set }, rules, (a, b) => void whole.push([a, b]));
    const pairs = await pairsOfShards(planned, false, nextDevice);
    const mayRepeat = rules.metric === 'levenshtein' || rules.bothStrands;
    expect(mayRepeat ? [...new Set(spelt(pairs))] : spelt(pairs), `seed ${seed}`).toEqual([...new Set(spelt(whole))]);

    const forest = await pairsOfShards(planned, true, nextDevice);
    for (const [name, method] of Object.entries(METHODS)) {
      const settings = { rules, ratio: 2, maxEntries: 1e6 };
      const expected = await method(set, new Search(cpu), settings);
      const stored = storedSearch(name === 'components' ? forest : pairs);
      const merged = await method(set, stored, { ...settings, maxEntries: random.pick([20, 1e6]) });
      expect(merged, `seed ${seed}, ${name}`).toEqual(expected);
    }
  }
});

test.each([
  { name: 'a seeded search', length: 30, distance: 3, shared: 0, most: [0.3, 0.09] },
  { name: 'a giant bucket', length: 30, distance: 1, shared: 0.5, most: [0.45, 0.25] },
  { name: 'the full matrix', length: 12, distance: 9, shared: 0, most: [0.55, 0.28] },
])('in $name, the rows that a shard holds fall with the number of shards', async (shape) => {
  const random = seededRandom(1);
  const start = () => (random.chance(shape.shared) ? 'A'.repeat(20) : '');
  const sequence = () => (start() + random.bases(shape.length)).slice(0, shape.length);
  const set = setOf(Array.from({ length: 20_000 }, () => ({ sequence: sequence() })));
  const rules = { metric: 'hamming', distance: shape.distance, wildcard: false, bothStrands: false };
  for (const [index, shards] of [4, 16].entries()) {
    const { plan, blocks } = planShards(set, rules, devices[0].costs, shards);
    for (let shard = 0; shard < shards; shard++) {
      const pieces = piecesOf(plan, shard);
      expect(pieces.reduce((sum, { cost }) => sum + cost, 0) / plan.joins[0].cost).toBeLessThan(1.6 / shards);
      for (const { join, from, left, right } of pieces) {
        let rows = 0;
        for (const side of right ? [left, right] : [left]) {
          rows += (await selectRows(inChunks(blocks[0], 1e6), join.passes[from].left, side)).size;
        }
        expect(rows / set.size).toBeLessThan(shape.most[index]);
      }
    }
  }
});
