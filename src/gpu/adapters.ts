import { HamtileError } from '../errors.js';
import { type Backend, candidateBackends, driverNames, hasGpuDeviceNodes, requestAdapter } from './backends.js';

export interface OpenAdapter {
  /** Unused so far: an adapter gives one device. */
  adapter: GPUAdapter;
  name: string;
  kind: 'hardware' | 'software';
  backend: string;
}

export interface WantedAdapter {
  hardwareOnly?: boolean;
  /** Part of an adapter's name, or `none`. The default is `HAMTILE_ADAPTER`. */
  name?: string;
}

/** llvmpipe does not call itself a fallback adapter, and neither does Windows' WARP behind a translation layer. */
const SOFTWARE_NAME = /llvmpipe|lavapipe|softpipe|swiftshader|basic-render|software/;

/** The best adapter: hardware, then llvmpipe, then SwiftShader. Each call gives a fresh `GPUAdapter`. */
export async function findAdapter(wanted: WantedAdapter = {}): Promise<OpenAdapter | undefined> {
  const { hardwareOnly = false, name = process.env.HAMTILE_ADAPTER ?? '' } = wanted;
  const wantedName = normalName(name);
  if (wantedName === 'none') return undefined;
  let software: OpenAdapter | undefined;
  for await (const backend of candidateBackends(hardwareOnly, wantedName)) {
    const found = await findOnBackend(backend, wantedName);
    if (found?.kind === 'hardware') return found;
    if (hardwareOnly || !found) continue;
    software = found;
    // OpenGL ES is the last backend that can have hardware, and its llvmpipe is the fastest software.
    if (backend.name === 'opengles') break;
  }
  return software;
}

/** Every adapter, hardware first. A GPU that two backends reach is listed for each. */
export async function listAdapters(): Promise<OpenAdapter[]> {
  if (normalName(process.env.HAMTILE_ADAPTER ?? '') === 'none') return [];
  const adapters: OpenAdapter[] = [];
  for await (const backend of candidateBackends(false, '')) {
    // EGL gives a process one display, which has one adapter.
    const names = backend.name === 'opengles' ? [undefined] : await driverNames(backend);
    for (const name of names) {
      const found = await open(backend, name);
      if (found) adapters.push(found);
    }
  }
  return adapters.sort((a, b) => Number(a.kind === 'software') - Number(b.kind === 'software'));
}

/** What to install to get an adapter. With `hardwareOnly`, software adapters are not offered. */
export function adapterAdvice(hardwareOnly = false): string {
  const chosen = process.env.HAMTILE_ADAPTER;
  const lines = chosen ? [`HAMTILE_ADAPTER is "${chosen}", so only an adapter of that name is used.`] : [];
  if (process.platform === 'darwin') return [...lines, 'hamtile needs a Mac with Metal.'].join('\n');
  if (process.platform === 'win32') return [...lines, "Install your GPU's Direct3D 12 driver."].join('\n');
  lines.push(
    hasGpuDeviceNodes() ? 'For the GPU in this machine:' : 'This machine shows no GPU under /dev. If it has one:',
    '  AMD, Intel   apt install libvulkan1 mesa-vulkan-drivers, and join the group that owns /dev/dri/renderD*',
    "  NVIDIA       install NVIDIA's driver with its Vulkan part, and apt install libvulkan1 libegl1 libxext6",
    '  container    pass --device /dev/dri, or --gpus all -e NVIDIA_DRIVER_CAPABILITIES=graphics,utility',
  );
  if (hardwareOnly) return lines.join('\n');
  return [
    ...lines,
    'For a software adapter:',
    '  with root    apt install libegl-dev libegl-mesa0 libgles2 libgl1-mesa-dri   (llvmpipe, the faster)',
    '  without      hamtile devices --install   (SwiftShader, through npm)',
    '--device cpu needs no adapter.',
  ].join('\n');
}

async function findOnBackend(backend: Backend, wantedName: string): Promise<OpenAdapter | undefined> {
  const best = await open(backend);
  if (!best || best.name.includes(wantedName)) return best;
  if (backend.name === 'opengles') return undefined;
  const driverName = (await driverNames(backend)).find((name) => normalName(name).includes(wantedName));
  return driverName === undefined ? undefined : open(backend, driverName);
}

async function open(backend: Backend, driverName?: string): Promise<OpenAdapter | undefined> {
  const adapter = await requestAdapter(backend, driverName).catch((cause: Error) => {
    const message = `WebGPU cannot start on this system (${cause.message.split('\n')[0]}). Use --device cpu.`;
    throw new HamtileError('device', message, { cause });
  });
  if (!adapter) return undefined;
  const { device, description, isFallbackAdapter } = adapter.info;
  const name = normalName(device || description);
  const kind = isFallbackAdapter || SOFTWARE_NAME.test(name) ? 'software' : 'hardware';
  return { adapter, name, kind, backend: backend.name };
}

/** WebGPU's form of a name: `NVIDIA RTX A4000` is `nvidia-rtx-a4000`. */
function normalName(name: string): string {
  return (name.toLowerCase().match(/[a-z0-9]+/g) ?? []).join('-');
}
