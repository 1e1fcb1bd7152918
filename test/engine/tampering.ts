import { onTestFinished } from 'vitest';
import { GpuDevice } from '../../src/gpu/gpu-device.js';
import { openAdapter } from './harness.js';

/** Opens a device whose WebGPU object `tamper` has changed first. */
export async function openTampered(name, tamper = (_raw) => {}, limits = {}) {
  const found = await openAdapter(name);
  let raw: GPUDevice;
  const requestDevice = async (descriptor) => {
    raw = await found.adapter.requestDevice(descriptor);
    tamper(raw);
    return raw;
  };
  const device = await GpuDevice.open({ ...found, adapter: { limits: found.adapter.limits, requestDevice } }, limits);
  onTestFinished(() => device.close());
  return { device, raw };
}

export const rewriteShaders = (change) => (raw) => {
  const create = raw.createShaderModule.bind(raw);
  raw.createShaderModule = (descriptor) => create({ ...descriptor, code: change(descriptor.code) });
};
