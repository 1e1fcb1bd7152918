import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { CpuDevice } from '../../src/cpu/cpu-device.js';
import { tileShape } from '../../src/gpu/kernels.js';
import { HARDWARE_COSTS, HARDWARE_LIMITS } from '../../src/gpu/profiles.js';
import { emptyUsage, recordSize } from '../../src/search/device.js';
import { HostSearch } from '../../src/search/host-search.js';
import { planFullMatrix } from '../../src/search/plan.js';
import { Search } from '../../src/search/search.js';
import { SideHasher } from '../../src/search/sides.js';
import { joinTeam, sharesOf } from '../../src/search/team.js';
import { describeDevice } from '../../src/search/threads/lent-device.js';
import { COMMAND, hamtile, runProgram, scratchFolder } from '../support/command.js';
import { family, randomRows, randomRules, randomShape, seededRandom } from './cases.js';
import { constrain, openDevices, run, unconstrained } from './harness.js';
import { naiveCluster, naivePairs } from './naive.js';

const threads = vi.hoisted(() => ({ started: [], script: undefined }));
vi.mock('node:os', async (original) => ({ ...(await original()), availableParallelism: () => 3 }));
vi.mock('node:worker_threads', async (original) => {
  const real = await original();
  class Worker extends real.Worker {
    constructor(path, options) {
      super(threads.script ?? path, { ...options, eval: threads.script !== undefined });
      threads.started.push(this);
    }
  }
  return { ...real, Worker };
});
beforeEach(() => void Object.assign(threads, { started: [], script: undefined }));

function eagerForThreads(device) {
  Object.assign(device.limits, { nanosecondsPerThread: 1e-6, residentRows: Infinity });
  return device;
}

const input = family(seededRandom(1), 40, 8, 20);
const planes = Int32Array.from({ length: 2000 }, (_, index) => Math.imul(index, 0x9e3779b1));
const set = { size: 1000, planes, unknown: null, maxLength: 32, ragged: null, groups: null };
const allEnded = () => threads.started.every(({ threadId }) => threadId === -1);

describe.each((await openDevices()).slice(0, 2))('threads on $name', (opened) => {
  test('give the clusters and pairs that comparing all with all gives', async () => {
    for (let seed = 0; seed < 12; seed++) {
      const random = seededRandom(7e6 + seed);
      const shape = { ...randomShape(random), size: 100 };
      const [rows, rules] = [randomRows(random, shape), randomRules(random, shape)];
      const device = eagerForThreads(constrain(opened, random));
      const actual = await run(seed % 2 ? 'pairs' : 'cluster', device, { input: rows }, rules);
      const expected = seed % 2 ? naivePairs(rows, undefined, rules) : naiveCluster(rows, rules).clusters;
      expect(actual.rows, `seed ${seed}`).toEqual(expected);
    }
    expect(threads.started.length).toBe(3 * 12);
    expect(allEnded()).toBe(true);
  });

  test('agree with one thread where they race for one forest and outrun the reader of their pairs', async () => {
    const random = seededRandom(3);
    const crowded = Array.from({ length: 40_000 }, () => ({ sequence: random.bases(9), count: 1 + random.below(99) }));
    const device = eagerForThreads(unconstrained(opened));
    for (const options of [{ distance: 1 }, { distance: 2, method: 'adjacency' }]) {
      const alone = await run('cluster', device, { input: crowded }, { ...options, threads: 1 });
      expect((await run('cluster', device, { input: crowded }, options)).rows).toEqual(alone.rows);
    }
    expect(threads.started.length).toBe(3 * 2);
  });

  test.each([
    ['fail', 'throw new Error("refused")'],
    ['end', 'process.exit(0)'],
  ])('that %s as they start leave the work to the main one', async (_, script) => {
    threads.script = script;
    const { rows } = await run('cluster', eagerForThreads(unconstrained(opened)), { input }, { distance: 2 });
    expect(rows).toEqual(naiveCluster(input, { distance: 2 }).clusters);
    expect(threads.started.length).toBe(3);
  });

  test('visit no more pairs once the visitor has failed', async () => {
    const device = eagerForThreads(unconstrained(opened));
    const visit = vi.fn(() => {
      // Long enough for every thread to send more.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
      throw new Error('full');
    });
    const search = new Search(
      async () => device,
      {},
      () => 2,
    );
    await expect(search.forEachPair({ left: set }, { metric: 'hamming', distance: 32 }, visit)).rejects.toThrow('full');
    expect(visit).toHaveBeenCalledTimes(1);
    expect(allEnded()).toBe(true);
  });

  test('end when the search is cancelled', async () => {
    const device = eagerForThreads(unconstrained(opened));
    const search = new Search(
      async () => device,
      { signal: AbortSignal.abort(new Error('stop')) },
      () => 2,
    );
    await expect(search.components(set, { metric: 'hamming', distance: 2 })).rejects.toThrow('stop');
    expect(threads.started.length).toBe(2);
    expect(allEnded()).toBe(true);
  });
});

const block = { ...set, ids: null, wildcards: 0 };
const rules = { metric: 'hamming', distance: 2 };

test('the copies that threads need of the rows count against the memory for them', async () => {
  const shared = new Int32Array(new SharedArrayBuffer(planes.byteLength));
  shared.set(planes);
  const maxThreads = vi.fn(() => 1);
  const search = new Search(async () => eagerForThreads(new CpuDevice()), {}, maxThreads);
  const rules = { metric: 'hamming', distance: 3, wildcard: false, bothStrands: false };
  await search.components(set, rules);
  await search.components({ ...set, planes: shared }, rules);
  expect(maxThreads.mock.calls).toEqual([[planes.byteLength], [0]]);
});

test.each([1, 2, 3, 16])('the shares that %i threads take of a large pass hold each row once', (count) => {
  const block = { ...set, ids: null, wildcards: 0 };
  const teams = Array.from({ length: count }, (_, index) => joinTeam(index, count, new Int32Array(1)));
  const rows = teams.flatMap(sharesOf).flatMap((share) => {
    const side = new SideHasher().run(block, [{ offset: 0, mask: 0xffff }], null, share);
    return Array.from(side.hashes, (_, index) => side.rows?.[index] ?? index);
  });
  expect(rows.sort((a, b) => a - b)).toEqual(Array.from({ length: set.size }, (_, row) => row));
});

test('the last pass of many, as a shard may have it, is shared and not left to one thread', async () => {
  const device = new CpuDevice();
  const seed = [{ offset: 0, mask: 3 }];
  const passes = Array.from({ length: 20 }, () => ({ left: seed, right: seed }));
  const plan = { ...planFullMatrix({ left: block, right: block }, rules, device.costs), passes, passesDone: 19 };
  const claimed = new Int32Array(new SharedArrayBuffer(4));
  for (const index of [0, 1]) {
    const usage = emptyUsage();
    const team = joinTeam(index, 2, claimed);
    await new HostSearch(device, { rules, sink() {}, isOneSet: true, usage, onWork() {}, team }).run([plan]);
    expect(usage.comparisons).toBeGreaterThan(0);
  }
});

test('a thread that borrows a hardware adapter holds no more than 64 MB of batches and hits', () => {
  const shape = (kernel) => tileShape(kernel, HARDWARE_LIMITS.tileColumns);
  const plan = planFullMatrix({ left: block, right: block }, rules, HARDWARE_COSTS);
  const { limits } = describeDevice({ kind: 'hardware', limits: HARDWARE_LIMITS, costs: HARDWARE_COSTS, shape }, [
    plan,
  ]);
  const tile = shape(plan.kernel);
  const records = limits.nanosecondsPerDispatch / plan.cellCost / (32 * tile.rows);
  // Two batches, each with twice the bytes of its rows in tags and ranges, and a shared copy of the rows.
  expect(7 * limits.batchBytes + 4 * recordSize(tile) * records).toBeLessThan(64e6);
});

test.runIf(process.platform === 'linux').each(['hamming', 'levenshtein'])(
  'a limit on address space, which rules out WebAssembly and threads, changes no %s result',
  async (metric) => {
    const file = join(scratchFolder(), 'barcodes.tsv');
    const rows = family(seededRandom(2), 500, 8, 20, `${'ACGT'.repeat(20)}N`);
    writeFileSync(file, rows.map(({ sequence, count }) => `${sequence}\t${count}\n`).join(''));
    const words = ['cluster', file, '-d', '2', '--metric', metric, '--device', 'cpu'];
    const limited = await runProgram('sh', [
      '-c',
      'ulimit -v 3000000; exec "$@"',
      'sh',
      process.execPath,
      COMMAND,
      ...words,
    ]);
    expect(limited.stdout.split('\n').length).toBeGreaterThan(500);
    expect(limited.stdout).toBe((await hamtile(words)).stdout);
  },
);
