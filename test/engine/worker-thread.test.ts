import { afterEach, expect, test, vi } from 'vitest';
import { CPU_COSTS } from '../../src/cpu/cpu-device.js';
import { Devices } from '../../src/devices/devices.js';

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

function leaveMainThread() {
  const real = process.getBuiltinModule;
  vi.spyOn(process, 'getBuiltinModule').mockImplementation((name) =>
    name === 'node:worker_threads' ? { isMainThread: false } : real(name),
  );
}

test('auto opens no adapter in a worker thread, even where one would pay', async () => {
  const devices = new Devices();
  const choose = async () => (await devices.choose('auto', (costs) => (costs === CPU_COSTS ? 1e12 : 1))).kind;
  expect(await choose()).not.toBe('cpu');
  await devices.close();
  leaveMainThread();
  expect(await choose()).toBe('cpu');
});

test('a worker thread that finds no adapter is not told to install one', async () => {
  vi.stubEnv('HAMTILE_ADAPTER', 'none');
  leaveMainThread();
  await expect(new Devices().choose('gpu')).rejects.toThrow(/This is a worker thread/);
});
