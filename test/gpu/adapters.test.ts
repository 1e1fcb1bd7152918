import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findAdapter } from '../../src/gpu/adapters.js';
import { hasGpuDeviceNodes } from '../../src/gpu/backends.js';
import { KERNEL_ADAPTERS } from '../support/adapters.js';
import { hamtile, scratchFolder } from '../support/command.js';

const input = 'ACGTACGT\nACGTACGA\n';

describe.each(KERNEL_ADAPTERS)('%s', (name) => {
  test('is found by name, afresh each time, and leaves the environment as it was', async () => {
    const before = { ...process.env };
    for (let turn = 0; turn < 2; turn++) {
      const found = await findAdapter({ name });
      expect(found?.name).toContain(name);
      if (/llvmpipe|swiftshader/.test(name)) expect(found?.kind).toBe('software');
      (await found?.adapter.requestDevice())?.destroy();
    }
    expect({ ...process.env }).toEqual(before);
  });

  test("runs the command with none of the drivers' warnings, and is named in the summary", async () => {
    const env = { HAMTILE_ADAPTER: name, XDG_RUNTIME_DIR: '' };
    const { code, stderr } = await hamtile(['cluster', '-', '--device', 'gpu'], { input, env });
    expect(code).toBe(0);
    expect(stderr.match(/^\S+/gm)).toEqual(['input', 'read', 'result', 'device', 'time']);
    expect(stderr).toContain(name);
  });

  test('is listed by hamtile devices, beside the CPU', async () => {
    const devices = JSON.parse((await hamtile(['devices', '--json'], { env: { HAMTILE_ADAPTER: name } })).stdout);
    expect(devices.filter(({ chosen }) => chosen)).toMatchObject([{ name: expect.stringContaining(name) }]);
    expect(devices.at(-1)).toMatchObject({ kind: 'cpu' });
  });
});

test('a search for hardware never gives software', async () => {
  expect((await findAdapter({ hardwareOnly: true }))?.kind).not.toBe('software');
});

test.each(['none', 'no such adapter'])(
  'with HAMTILE_ADAPTER=%s, gpu is an error and auto takes the CPU',
  async (name) => {
    const options = { input, env: { HAMTILE_ADAPTER: name } };
    const [gpu, auto, devices] = await Promise.all(
      ['cluster - --device gpu', 'cluster -', 'devices'].map((line) => hamtile(line.split(' '), options)),
    );
    expect(gpu).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining(`HAMTILE_ADAPTER is "${name}"`) });
    expect(auto).toMatchObject({ code: 0, stderr: expect.stringMatching(/^device +CPU/m) });
    expect(devices.stdout).toContain('No WebGPU adapter was found.');
  },
);

test.each([
  ['dri', true],
  ['nvidiactl', true],
  ['dxg', true],
  ['nvme0', false],
])('a device node called %s means a GPU: %s', (name, expected) => {
  const folder = scratchFolder();
  writeFileSync(join(folder, name), '');
  expect(hasGpuDeviceNodes(folder)).toBe(expected);
});
