import { setImmediate } from 'node:timers/promises';
import {
  bandColumns,
  type Device,
  type DeviceCosts,
  type DeviceLimits,
  type DeviceUsage,
  type KernelInput,
  type TileShape,
} from '../search/device.js';
import { plainDistances, plainHits } from './plain-tiles.js';
import { CPU_TILE, hasSimdKernel, simdHits } from './simd-tiles.js';

/** Fitted on one core. */
export const CPU_COSTS: DeviceCosts = {
  row: 50,
  cell(kernel, length) {
    if (!hasSimdKernel(kernel)) {
      return kernel.metric === 'levenshtein' ? 15 + 3 * bandColumns(kernel, length) : 8 + 2 * kernel.width;
    }
    if (kernel.band !== undefined) return (kernel.band + 1) ** 2;
    return kernel.width === 1 && kernel.unknown === 'none' ? 0.4 : 1.5;
  },
};

const LIMITS: DeviceLimits = {
  batchBytes: 2 ** 18,
  outputBytes: 2 ** 23,
  tilesPerDispatch: 2 ** 16,
  nanosecondsPerDispatch: 20e6,
  nanosecondsPerThread: 300e6,
  tileColumns: CPU_TILE.columns,
  forestSteps: 0,
  overlap: false,
  residentRows: Number.POSITIVE_INFINITY,
};
const YIELD_EVERY_MS = 20;

/** Computes the same tiles as a GPU, on the calling thread. */
export class CpuDevice implements Device {
  readonly name = 'CPU';
  readonly kind = 'cpu';
  readonly costs = CPU_COSTS;
  readonly limits: DeviceLimits;
  private lastYield = performance.now();

  constructor(limits: Partial<DeviceLimits> = {}) {
    this.limits = { ...LIMITS, ...limits };
  }

  shape(): TileShape {
    return { ...CPU_TILE, columns: Math.min(CPU_TILE.columns, this.limits.tileColumns) };
  }

  matrixColumns(): number {
    return Math.min(32, this.limits.tileColumns);
  }

  async findHits(
    input: KernelInput,
    limit: number,
    tileLists: Iterable<Uint32Array>,
    onHits: (records: Int32Array) => void,
    usage: DeviceUsage,
  ): Promise<void> {
    for (const tiles of tileLists) {
      await this.letOthersRun();
      let started = performance.now();
      for (const records of simdHits(input, limit, tiles) ?? [plainHits(input, limit, tiles)]) {
        usage.seconds += (performance.now() - started) / 1000;
        onHits(records);
        started = performance.now();
      }
    }
  }

  async measure(input: KernelInput, tiles: Uint32Array, cellCount: number, usage: DeviceUsage): Promise<Uint32Array> {
    await this.letOthersRun();
    const started = performance.now();
    const cells = plainDistances(input, tiles, cellCount);
    usage.seconds += (performance.now() - started) / 1000;
    return cells;
  }

  close(): void {}

  /** Lets timers and signals through now and then. */
  private async letOthersRun(): Promise<void> {
    if (performance.now() - this.lastYield < YIELD_EVERY_MS) return;
    await setImmediate();
    this.lastYield = performance.now();
  }
}
