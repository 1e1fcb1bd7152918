import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { CpuDevice } from '../../src/cpu/cpu-device.js';
import { Devices } from '../../src/devices/devices.js';
import { hamtile } from '../support/command.js';
import { family, seededRandom } from './cases.js';
import { run } from './harness.js';
import { reverseComplement } from './naive.js';

const rowsOf = (counts) => Object.entries(counts).map(([sequence, count]) => ({ sequence, count }));
const cluster = (input, options = {}) => run('cluster', new CpuDevice(), { input }, options);

describe('--consensus', () => {
  const consensusOf = async (counts, options) =>
    (await cluster(rowsOf(counts), { consensus: true, distance: 3, ...options })).rows.map((row) => row.at(-1));

  test('weighs each base by count, and may be a sequence that was never read', async () => {
    expect(await consensusOf({ CAAAAA: 4, ACAAAA: 3, AACAAA: 3, GGGGGG: 1 })).toEqual(['AAAAAA', 'GGGGGG']);
  });

  test("gives a tie to the best-ranked member's base", async () => {
    expect(await consensusOf({ TAAAAA: 4, CCAAAA: 2, CACAAA: 2, GAACAA: 1 })).toEqual(['TAAAAA']);
  });

  test('fills in a wildcard from the members that have a base there, and keeps a letter N', async () => {
    expect(await consensusOf({ ANAANA: 9, AGAANA: 1 }, { unknown: 'wildcard' })).toEqual(['AGAANA']);
    expect(await consensusOf({ ANAANA: 9, AGAANA: 1 }, { unknown: 'letter' })).toEqual(['ANAANA']);
  });

  test("undoes the representative's own insertion or deletion", async () => {
    const others = { TCGTTTACGGAC: 3, ACGTTTACGGAT: 3 };
    expect(await consensusOf({ ACGTTACGGAC: 4, ...others }, { metric: 'levenshtein' })).toEqual(['ACGTTTACGGAC']);
    expect(await consensusOf({ ACGTTTTACGGAC: 4, ...others }, { metric: 'levenshtein' })).toEqual(['ACGTTTACGGAC']);
  });

  test("turns members to the representative's strand", async () => {
    // The last base decides which strand comes first in byte order.
    const counts = { CACGGAAGAC: 4, CAAGGAAGAT: 3, [reverseComplement('CAAGGAACAC')]: 3 };
    expect(await consensusOf(counts, { bothStrands: true })).toEqual(['CAAGGAAGAC']);
  });

  test('is null for rows outside clusters', async () => {
    const { rows, names } = await cluster(rowsOf({ AAAA: 5, AAAC: 1, GGGG: 1, '': 1 }), {
      consensus: true,
      view: 'rows',
      minCount: 2,
    });
    expect(names.at(-1)).toBe('consensus');
    expect(rows.map((row) => row.at(-1))).toEqual(['AAAA', 'AAAA', null, null]);
  });
});

describe('warnings', () => {
  const chain = rowsOf(
    Object.fromEntries(Array.from({ length: 9 }, (_, step) => ['C'.repeat(step).padEnd(30, 'A'), 20 - step])),
  );

  test('a chain far beyond -d names the methods that avoid it', async () => {
    expect((await cluster(chain)).summary.warnings).toEqual([expect.stringMatching(/radius 8.*--method greedy/)]);
    expect((await cluster(chain, { method: 'greedy' })).summary.warnings).toEqual([]);
  });

  test('a crowded sequence space is named, and a roomy one is not', async () => {
    const warningsAt = async (length) =>
      (await cluster(family(seededRandom(1), 2000, 1, length), { method: 'greedy' })).summary.warnings;
    expect(await warningsAt(8)).toEqual([expect.stringMatching(/crowded: about 5\d%.*Lower -d/)]);
    expect(await warningsAt(20)).toEqual([]);
  });
});

describe('input', () => {
  test.each([
    ['AC*T', 'input', /row 2: character 3 of the sequence is "\*"/],
    ['ACGTé', 'input', /row 2: character 5 of the sequence is U\+00E9/],
    ['A'.repeat(1025), 'limit', /row 2: the sequence has 1,025 bases, and the limit is 1,024/],
  ])('refuses a bad sequence with its place (%#)', async (sequence, kind, message) => {
    await expect(cluster(rowsOf({ ACGT: 1, [sequence]: 1 }))).rejects.toMatchObject({
      kind,
      message: expect.stringMatching(message),
    });
  });

  test('takes counts that add up to 2^53 and no more', async () => {
    expect((await cluster(rowsOf({ AAAA: 2 ** 53 - 1, AAAC: 1 }))).rows).toEqual([[0, 'AAAA', 2 ** 53, 2, 1]]);
    await expect(cluster(rowsOf({ AAAA: 2 ** 53 - 1, AAAC: 2 }))).rejects.toMatchObject({ kind: 'limit' });
  });

  test.each(['cluster', 'pairs', 'distances'])('%s of no sequences is an empty table', async (operation) => {
    const { rows, summary } = await run(operation, new CpuDevice(), { input: rowsOf({ '': 3 }) }, {});
    expect([rows, summary.dropped]).toEqual([[], { emptySequence: { rows: 1, count: 3 } }]);
  });

  test("a column of the input that has a result column's name is kept under another", async () => {
    const { stdout, stderr } = await hamtile(['cluster', '-', '--view', 'rows'], {
      input: 'sequence,cluster\nACGT,old\n',
    });
    expect(stdout).toBe('sequence\tinput_cluster\tcluster\trepresentative\tdistance\nACGT\told\t0\tACGT\t0\n');
    expect(stderr).toContain('"input_cluster"');
  });

  test('a quoted empty cell in a table of one column is a row', async () => {
    const { stdout } = await hamtile(['cluster', '-', '--format', 'json'], { input: 'sequence\nACGT\n""\n\nACGT\n' });
    expect(JSON.parse(stdout).summary).toMatchObject({ rows: 3, dropped: { emptySequence: { rows: 1, count: 1 } } });
  });

  test('a chain of 50,000 sequences needs no recursion under any method', async () => {
    // A Gray code: each is one base from the next.
    const sequence = (step) =>
      (step ^ (step >> 1)).toString(2).padStart(16, '0').replaceAll('0', 'A').replaceAll('1', 'C');
    const input = Array.from({ length: 50_000 }, (_, step) => ({ sequence: sequence(step), count: 1 }));
    expect((await cluster(input, { method: 'directional' })).summary.clusters).toBe(1);
    for (const method of ['greedy', 'adjacency']) {
      expect((await cluster(input, { method })).rows.reduce((sum, row) => sum + row[3], 0)).toBe(50_000);
    }
  });
});

describe('--device', () => {
  function devicesWith(adapter) {
    if (adapter) vi.stubEnv('HAMTILE_ADAPTER', adapter);
    const devices = new Devices();
    onTestFinished(async () => {
      vi.unstubAllEnvs();
      await devices.close();
    });
    return devices;
  }
  const denseWork = (costs) =>
    1e12 * costs.cell({ metric: 'levenshtein', width: 1, unknown: 'none', ragged: true }, 30);

  test('gpu without an adapter is an error that says what to install, and auto takes the CPU', async () => {
    const devices = devicesWith('none');
    await expect(devices.choose('gpu')).rejects.toMatchObject({
      kind: 'device',
      message: expect.stringContaining('--device cpu'),
    });
    expect((await devices.choose('auto', denseWork)).kind).toBe('cpu');
  });

  test('auto keeps small work on the CPU, and gives large work to an adapter that is faster', async () => {
    const devices = devicesWith();
    expect((await devices.choose('auto', () => 1e6)).kind).toBe('cpu');
    const gpu = await devices.choose('gpu');
    const isFaster = gpu.kind === 'hardware' || denseWork(gpu.costs) < denseWork(new CpuDevice().costs);
    expect((await devices.choose('auto', denseWork)).kind).toBe(isFaster ? gpu.kind : 'cpu');
  });
});
