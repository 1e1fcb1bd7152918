import type { Device, DeviceUsage, Kernel } from '../../search/device.js';
import type { Dispatcher } from '../dispatcher.js';

/** What the stages of a resident search use of their device, which is theirs alone until the search ends. */
export interface Session {
  device: Device;
  dispatcher: Dispatcher;
  hitsPipeline(kernel: Kernel): Promise<GPUComputePipeline>;
  /** The variants of the stages that have given a known answer on this device. */
  tested: Set<string>;
  usage: DeviceUsage;
}
