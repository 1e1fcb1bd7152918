import { beforeEach, expect, test, vi } from 'vitest';

// A stand-in for Dawn on a Linux machine with GPUs, which answers as its Node binding does.
const machine = vi.hoisted(() => ({
  nodes: [] as string[],
  vulkan: [] as string[],
  opengles: [] as string[],
  asked: 0,
}));

vi.mock('node:fs', async (original) => ({
  ...(await original()),
  readdirSync: () => machine.nodes,
  existsSync: () => false,
}));
vi.mock('webgpu', () => ({
  create: (flags: string[]) => ({
    async requestAdapter() {
      machine.asked++;
      const { backend, adapter = '' } = Object.fromEntries(flags.map((flag) => flag.split('=')));
      const names: string[] = machine[backend];
      if (names.length === 0) return null;
      const device = names.find((name) => name.includes(adapter));
      if (device) return { info: { device, isFallbackAdapter: false } };
      throw new Error(
        `Available adapters:${names.map((name) => `\n * backend: '${backend}', name: '${name}'`).join('')}`,
      );
    },
  }),
}));
const { findAdapter, listAdapters } = await import('../../src/gpu/adapters.js');

const onLinux = test.runIf(process.platform === 'linux');

beforeEach(() => {
  vi.stubEnv('HAMTILE_ADAPTER', '');
  const vulkan = ['NVIDIA RTX A4000', 'NVIDIA RTX A4000', 'Intel(R) Arc(tm) A770', 'llvmpipe (LLVM 19)'];
  Object.assign(machine, { nodes: ['dri'], vulkan, opengles: ['llvmpipe (LLVM 15)'], asked: 0 });
});

onLinux('hardware comes first, and no other backend is started', async () => {
  expect(await findAdapter()).toMatchObject({ name: 'nvidia-rtx-a4000', kind: 'hardware', backend: 'vulkan' });
  expect(machine.asked).toBe(1);
});

onLinux('every GPU is listed, and one can be chosen by part of its name', async () => {
  const hardware = (await listAdapters()).filter(({ kind }) => kind === 'hardware').map(({ name }) => name);
  expect(hardware).toEqual(['nvidia-rtx-a4000', 'nvidia-rtx-a4000', 'intel-r-arc-tm-a770']);
  expect((await findAdapter({ name: 'A770' }))?.name).toBe('intel-r-arc-tm-a770');
});

onLinux('a GPU that only OpenGL ES reaches, as under WSL, wins over software on Vulkan', async () => {
  Object.assign(machine, { nodes: ['dxg'], vulkan: ['llvmpipe (LLVM 19)'], opengles: ['D3D12 (AMD Radeon)'] });
  expect(await findAdapter({ hardwareOnly: true })).toMatchObject({ name: 'd3d12-amd-radeon', backend: 'opengles' });
});

onLinux('without device nodes, a search for hardware does not start Dawn', async () => {
  machine.nodes = ['null', 'tty'];
  expect([await findAdapter({ hardwareOnly: true }), machine.asked]).toEqual([undefined, 0]);
});
