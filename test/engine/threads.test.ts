import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { Search } from '../../src/search/search.js';
import { COMMAND, hamtile, runProgram, scratchFolder } from '../support/command.js';
import { family, randomRows, randomRules, randomShape, seededRandom } from './cases.js';
import { constrain, openDevices, run, unconstrained } from './harness.js';
import { naiveCluster, naivePairs } from './naive.js';

const threads = vi.hoisted(() => ({ started: [], isRefused: false }));
vi.mock('node:os', async (original) => ({ ...(await original()), availableParallelism: () => 3 }));
vi.mock('node:worker_threads', async (original) => {
  const real = await original();
  class Worker extends real.Worker {
    constructor(path, options) {
      super(threads.isRefused ? `${path}.missing.js` : path, options);
      threads.started.push(this);
    }
  }
  return { ...real, Worker };
});
beforeEach(() => void Object.assign(threads, { started: [], isRefused: false }));

function eagerForThreads(device) {
  Object.assign(device.limits, { nanosecondsPerThread: 1e-6, residentRows: Infinity });
  return device;
}

const input = family(seededRandom(1), 40, 8, 20);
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

  test('that the system refuses leave the work to the main one', async () => {
    threads.isRefused = true;
    const { rows } = await run('cluster', eagerForThreads(unconstrained(opened)), { input }, { distance: 2 });
    expect(rows).toEqual(naiveCluster(input, { distance: 2 }).clusters);
    expect(threads.started.length).toBe(3);
  });

  test('end when the search is cancelled', async () => {
    const device = eagerForThreads(unconstrained(opened));
    const planes = Int32Array.from({ length: 2000 }, (_, index) => Math.imul(index, 0x9e3779b1));
    const set = { size: 1000, planes, unknown: null, maxLength: 32, ragged: null, groups: null };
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
