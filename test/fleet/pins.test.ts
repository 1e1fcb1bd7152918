import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { gpuPins } from '../../src/gpu/pins.js';
import { scratchFolder } from '../support/command.js';

function machine(files: Record<string, string>, renderNodes: Record<string, string> = {}) {
  const root = scratchFolder();
  const place = (path: string) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    return join(root, path);
  };
  for (const [path, text] of Object.entries(files)) writeFileSync(place(path), text);
  for (const [node, device] of Object.entries(renderNodes)) {
    writeFileSync(place(`dev/dri/${node}`), '');
    symlinkSync(dirname(place(`sys/devices/${device}/vendor`)), place(`sys/class/drm/${node}/device`));
  }
  return root;
}

const nvidia = (address: string, minor: number) => ({
  [`proc/driver/nvidia/gpus/${address}/information`]: `Model: \t\t A GPU\nDevice Minor: \t ${minor}\n`,
});

test('each GPU whose node can be opened gets one pin, by PCI address', () => {
  const files = { ...nvidia('0000:3b:00.0', 0), ...nvidia('0000:af:00.0', 1), ...nvidia('0000:d8:00.0', 2) };
  const nodes = { renderD128: '0000:03:00.0', renderD129: '0000:3b:00.0', renderD130: 'vgem' };
  const root = machine({ ...files, 'dev/nvidia0': '', 'dev/nvidia2': '' }, nodes);
  const pinned = gpuPins(root, {}).map(({ DRI_PRIME }) => DRI_PRIME);
  expect(pinned).toEqual(['pci-0000_03_00_0', 'pci-0000_3b_00_0', 'pci-0000_d8_00_0']);
  expect(gpuPins(root, { HAMTILE_ADAPTER: 'nvidia' })).toEqual([{}]);
});

test('a machine with one GPU, or none, is left to choose for itself', () => {
  expect(gpuPins(machine({}, { renderD128: '0000:03:00.0' }), {})).toEqual([{}]);
  expect(gpuPins(machine({}), {})).toEqual([{}]);
});
