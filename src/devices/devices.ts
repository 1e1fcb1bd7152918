import { CPU_COSTS, CpuDevice } from '../cpu/cpu-device.js';
import { HamtileError } from '../errors.js';
import type { WantedAdapter } from '../gpu/adapters.js';
import type { GpuDevice } from '../gpu/gpu-device.js';
import { LLVMPIPE_COSTS } from '../gpu/profiles.js';
import type { Device, DeviceCosts } from '../search/device.js';

export type DeviceChoice = 'auto' | 'gpu' | 'cpu';

/** Nanoseconds to load Dawn, open an adapter and compile a kernel; and for the round trips of a small job after that. */
const OPENING_COST = 150e6;
const WARM_COST = 2e6;

/** In any other, Dawn may crash the process, and drivers do not see the variables that are set for them. */
const isMainThread = (): boolean => process.getBuiltinModule('node:worker_threads').isMainThread;

/** The devices of one process. Each opens on first use and stays warm until `close`. */
export class Devices {
  private readonly cpu = new CpuDevice();
  private gpu: GpuDevice | undefined;
  /** The end of the queue of callers that want the adapter, so that it is opened once. */
  private turn: Promise<unknown> = Promise.resolve();

  /**
   * `gpu` is an adapter or an error. `auto` is the CPU for work that ends before an adapter could start on it, else a
   * hardware adapter, else whichever of the CPU and a software adapter should be faster by `estimate` (nanoseconds).
   * In a worker thread it is always the CPU.
   */
  async choose(choice: DeviceChoice, estimate: (costs: DeviceCosts) => number = () => 0): Promise<Device> {
    if (choice === 'cpu') return this.cpu;
    if (choice === 'gpu') return (await this.openGpu({})) ?? this.refuse();
    const startCost = this.gpu ? WARM_COST : OPENING_COST;
    const cpuCost = estimate(CPU_COSTS);
    if (cpuCost <= startCost || !isMainThread()) return this.cpu;
    const softwarePays = startCost + estimate(LLVMPIPE_COSTS) < cpuCost;
    const gpu = await this.openGpu({ hardwareOnly: !softwarePays }).catch((error: unknown) => {
      if (error instanceof HamtileError) return undefined;
      throw error;
    });
    return gpu && (gpu.kind === 'hardware' || estimate(gpu.costs) < cpuCost) ? gpu : this.cpu;
  }

  async close(): Promise<void> {
    await this.turn;
    this.gpu?.close();
    this.gpu = undefined;
  }

  /** The warm device, or a new one in place of one that has failed. */
  private openGpu(wanted: WantedAdapter): Promise<GpuDevice | undefined> {
    const opened = this.turn.then(async () => {
      if (this.gpu && !this.gpu.hasFailed) return this.gpu;
      this.gpu?.close();
      this.gpu = undefined;
      const adapter = await (await import('../gpu/adapters.js')).findAdapter(wanted);
      if (adapter) this.gpu = await (await import('../gpu/gpu-device.js')).GpuDevice.open(adapter);
      return this.gpu;
    });
    this.turn = opened.catch(() => {});
    return opened;
  }

  private async refuse(): Promise<never> {
    const { adapterAdvice } = await import('../gpu/adapters.js');
    const advice = isMainThread() ? adapterAdvice() : 'This is a worker thread: use the main one, or --device cpu.';
    throw new HamtileError('device', `--device gpu needs a WebGPU adapter, and none was found.\n${advice}`);
  }
}
