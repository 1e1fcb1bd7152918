import { readdirSync } from 'node:fs';
import { withoutDriverOutput } from './driver-output.js';

/** One way to reach adapters through Dawn. */
export interface Backend {
  /** Dawn's name for it. */
  name: 'vulkan' | 'metal' | 'd3d12' | 'opengles';
  /** Variables that its drivers read while they start. */
  environment?: Record<string, string>;
}

/** The backends that can have an adapter on this machine, best first. `wantedName` is lower case, or empty. */
export async function* candidateBackends(hardwareOnly: boolean, wantedName: string): AsyncGenerator<Backend> {
  if (process.platform === 'darwin') return yield { name: 'metal' };
  if (process.platform === 'win32') return yield* [{ name: 'd3d12' }, { name: 'vulkan' }] as const;
  const hasGpu = hasGpuDeviceNodes();
  if (hasGpu) yield { name: 'vulkan' };
  if (!hasGpu && hardwareOnly) return;
  if (!wantedName.includes('swiftshader')) {
    const environment: Record<string, string> = { EGL_PLATFORM: 'surfaceless' };
    if (wantedName.includes('llvmpipe')) environment.LIBGL_ALWAYS_SOFTWARE = '1';
    yield { name: 'opengles', environment };
  }
  if (hardwareOnly) return;
  const environment = (await import('./swiftshader.js')).prepareSwiftShader();
  if (environment) yield { name: 'vulkan', environment };
}

/**
 * Whether Linux shows this process a GPU: DRM's nodes, NVIDIA's (a container may have no others), WSL's `dxg`, or
 * those of Tegra, Mali and Adreno.
 */
export function hasGpuDeviceNodes(folder = '/dev'): boolean {
  try {
    return readdirSync(folder).some((name) => /^(dri$|nvidia|dxg$|nvgpu|nvhost-gpu|mali|kgsl)/.test(name));
  } catch {
    return true;
  }
}

/** Kept for the life of the process: collecting an instance under a live device hangs or crashes it. */
const instances = new Map<string, GPU>();

/** The backend's first adapter whose driver's name for it contains `driverName`, or else its most powerful. */
export async function requestAdapter(backend: Backend, driverName?: string): Promise<GPUAdapter | null> {
  const { create } = await import('webgpu');
  const flags = [`backend=${backend.name}`, ...(driverName ? [`adapter=${driverName}`] : [])];
  const key = JSON.stringify([flags, backend.environment]);
  const featureLevel = backend.name === 'opengles' ? 'compatibility' : 'core';
  // Dawn starts the drivers before `requestAdapter` returns its promise.
  return withEnvironment(backend.environment ?? {}, () =>
    withoutDriverOutput(() => {
      const instance = instances.get(key) ?? create(flags);
      instances.set(key, instance);
      return instance.requestAdapter({ featureLevel, powerPreference: 'high-performance' });
    }),
  );
}

/** WebGPU cannot enumerate adapters, but Dawn lists them all when it is asked for one that does not exist. */
export async function driverNames(backend: Backend): Promise<string[]> {
  const refusal = await requestAdapter(backend, '<none>').then(() => '', String);
  return [...refusal.matchAll(/^ \* backend: '\w+', name: '(.*)'$/gm)].map((match) => match[1]);
}

function withEnvironment<Value>(variables: Record<string, string>, call: () => Value): Value {
  const before = Object.keys(variables).map((name) => [name, process.env[name]] as const);
  Object.assign(process.env, variables);
  try {
    return call();
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}
