import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Devices } from '../../src/devices/devices.js';
import { emptyUsage } from '../../src/search/device.js';
import { KERNEL_ADAPTERS } from '../support/adapters.js';
import { family, seededRandom } from './cases.js';
import { run } from './harness.js';
import { naiveCluster, naivePairs } from './naive.js';
import { openTampered, rewriteShaders } from './tampering.js';

const input = family(seededRandom(1), 12, 8, 20);
const options = { distance: 2 };
const HAMMING = { metric: 'hamming', width: 1, unknown: 'none', ragged: false };
const deviceError = (text) => ({ kind: 'device', message: expect.stringMatching(text) });

describe.each(KERNEL_ADAPTERS)('on %s', (name) => {
  test('a shader that does not compile is an error when the device opens', async () => {
    const opening = openTampered(
      name,
      rewriteShaders((code) => `${code} not WGSL`),
    );
    await expect(opening).rejects.toMatchObject(deviceError(/the device reported.*--device cpu/s));
  });

  test('a shader that compiles but miscounts fails its self-test', async () => {
    const opening = openTampered(
      name,
      rewriteShaders((code) => code.replace('dispatch.arguments[0].x', '0u')),
    );
    await expect(opening).rejects.toMatchObject(deviceError(/self-test/));
  });

  test.each([
    ['cluster', { distance: 2, metric: 'levenshtein' }],
    ['cluster', { distance: 5, metric: 'levenshtein' }],
    ['distances', { metric: 'levenshtein' }],
  ])('a kernel that %s needs later for %j has a self-test of its own', async (operation, given) => {
    const { device } = await openTampered(
      name,
      rewriteShaders((code) => code.replace('up & horizontal', 'up | horizontal').replace('run ^ (', 'run | (')),
    );
    await expect(run(operation, device, { input }, given)).rejects.toMatchObject(deviceError(/self-test/));
  });

  test('a screen that drops neighbours fails the self-test', async () => {
    const opening = openTampered(
      name,
      rewriteShaders((code) => code.replace('bits.xy & bits.zw', 'bits.xy | bits.zw')),
    );
    await expect(opening).rejects.toMatchObject(deviceError(/self-test/));
  });

  test.each([
    ['insertions', '| inserted |', '|', { metric: 'levenshtein' }],
    ['deletions', '| beyond[k + 2u] |', '|', { metric: 'levenshtein' }],
    ['N as a letter', 'bits |= rows.unknown ^ column.zzzz;', '', {}],
    ['N as a wildcard', 'bits &= ~(rows.unknown | column.zzzz);', '', { unknown: 'wildcard' }],
  ])('a kernel that is wrong only about %s fails its self-test', async (_, right, wrong, given) => {
    const { device } = await openTampered(
      name,
      rewriteShaders((code) => code.replace(right, wrong)),
    );
    const withUnknown = [...input, { sequence: `N${input[0].sequence.slice(1)}`, count: 1 }];
    await expect(run('cluster', device, { input: withUnknown }, { ...options, ...given })).rejects.toMatchObject(
      deviceError(/self-test/),
    );
  });

  test.each([
    ['cluster', 'atomicAdd(&slot_sizes[slot], 1u)', 'atomicMax(&slot_sizes[slot], 1u)'],
    ['cluster', 'unite(own.x, other.x)', 'unite(own.x, own.x)'],
    ['pairs', 'vec2u(own.x, sorted[column].x)', 'vec2u(own.x, column)'],
  ])('the stages on the device fail a self-test for %s where %s goes wrong', async (operation, right, wrong) => {
    const tamper = rewriteShaders((code) => code.replace(right, wrong));
    const { device } = await openTampered(name, tamper, { residentRows: 0 });
    Object.assign(device, { costs: { row: 1, residentRow: 1, cell: () => 20 } });
    await expect(run(operation, device, { input }, options)).rejects.toMatchObject(deviceError(/stages.*self-test/));
  });

  test('a dispatch that silently does nothing is an error, not "no neighbours"', async () => {
    const { device, raw } = await openTampered(name);
    const create = raw.createCommandEncoder.bind(raw);
    raw.createCommandEncoder = () => {
      const encoder = create();
      const begin = encoder.beginComputePass.bind(encoder);
      encoder.beginComputePass = () => Object.assign(begin(), { dispatchWorkgroups() {} });
      return encoder;
    };
    await expect(run('cluster', device, { input }, options)).rejects.toMatchObject(deviceError(/did not run/));
  });

  test('a device that is lost in mid-search is an error, and stays one', async () => {
    const { device, raw } = await openTampered(name, undefined, { tilesPerDispatch: 1 });
    const submit = raw.queue.submit.bind(raw.queue);
    let submissions = 0;
    raw.queue.submit = (commands) => (++submissions === 3 ? raw.destroy() : submit(commands));
    await expect(run('cluster', device, { input }, options)).rejects.toMatchObject(
      deviceError(/No result was produced/),
    );
    expect(device.hasFailed).toBe(true);
    await expect(run('cluster', device, { input }, options)).rejects.toMatchObject({ kind: 'device' });
  });

  test('the next run after a lost device gets a new one', async () => {
    vi.stubEnv('HAMTILE_ADAPTER', name);
    const devices = new Devices();
    onTestFinished(async () => {
      vi.unstubAllEnvs();
      await devices.close();
    });
    const first = await devices.choose('gpu');
    expect(await devices.choose('gpu')).toBe(first);
    first.close();
    const { rows } = await run('cluster', await devices.choose('gpu'), { input }, options);
    expect(rows).toEqual(naiveCluster(input, options).clusters);
  });

  test('a loop that the driver cuts short is an error', async () => {
    const { device } = await openTampered(name);
    // One tile far wider than any that is planned. All rows are equal, so every column is a hit.
    const columns = 200_000;
    let records = 0;
    const count = (found) => {
      records += found.length;
    };
    const words = new Int32Array(2 * (columns + 128));
    const search = device.findHits(
      { kernel: HAMMING, words },
      0,
      [Uint32Array.of(0, 0, columns, 0)],
      count,
      emptyUsage(),
    );
    if (/llvmpipe/.test(name)) {
      await expect(search).rejects.toMatchObject(deviceError(/cut a loop short/));
      expect(records).toBe(0);
    } else {
      await search;
      expect(records / (device.shape(HAMMING).rows + 4)).toBe(columns / 32);
    }
  });

  test('the longest sequences stay within the limit on loops', async () => {
    const { device } = await openTampered(name);
    const long = ['A', 'C', 'G'].map((base) => ({ sequence: base.repeat(1024), count: 1 }));
    const { rows } = await run('pairs', device, { input: long }, { metric: 'levenshtein', distance: 1024 });
    expect(rows.map((row) => row[2])).toEqual([1024, 1024, 1024]);
  });

  test.each([0, Infinity])('finds all pairs when the output overflows, with residentRows %s', async (residentRows) => {
    const { device, raw } = await openTampered(name, undefined, { residentRows });
    Object.assign(device, { costs: { row: 1, residentRow: 1, cell: () => 20 } });
    const submit = vi.spyOn(raw.queue, 'submit');
    const submissions = async () => {
      submit.mockClear();
      expect((await run('pairs', device, { input }, options)).rows).toEqual(naivePairs(input, undefined, options));
      return submit.mock.calls.length;
    };
    await submissions();
    const roomy = await submissions();
    device.limits.outputBytes = 16;
    device.hitShare = 0;
    expect(await submissions()).toBeGreaterThan(roomy);
  });

  test('the host takes over a join for which the device has no room', async () => {
    const { device, raw } = await openTampered(name, undefined, { residentRows: 0, batchBytes: 512 });
    Object.assign(device, { costs: { row: 1, residentRow: 1, cell: () => 20 } });
    Object.defineProperty(raw, 'limits', { value: { maxStorageBufferBindingSize: 1024, maxBufferSize: 1024 } });
    const create = vi.spyOn(raw, 'createBuffer');
    expect((await run('cluster', device, { input }, options)).rows).toEqual(naiveCluster(input, options).clusters);
    expect(create.mock.calls.map(([{ label }]) => label)).not.toContain('sorted');
  });

  test('a resident search uploads the packed rows once and downloads little but the labels', async () => {
    const { device, raw } = await openTampered(name, undefined, { residentRows: 0 });
    // What large GPUs report, which does not fit a signed 32-bit number.
    Object.defineProperty(raw, 'limits', {
      value: { maxStorageBufferBindingSize: 2 ** 32 - 4, maxBufferSize: 2 ** 34 },
    });
    const many = family(seededRandom(2), 2500, 8, 30);
    const { summary, rows } = await run('cluster', device, { input: many }, { distance: 3 });
    expect(summary.device.bytesUploaded / summary.sequences).toBeCloseTo(8 + 4, 1);
    expect(summary.device.bytesDownloaded / summary.sequences).toBeCloseTo(4, 0);
    device.limits.residentRows = Infinity;
    expect((await run('cluster', device, { input: many }, { distance: 3 })).rows).toEqual(rows);
  });
});
