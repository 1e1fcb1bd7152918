import { setImmediate } from 'node:timers/promises';
import {
  bandColumns,
  type Device,
  type DeviceCosts,
  type DeviceLimits,
  type DeviceUsage,
  type KernelInput,
  TILE_SIZE,
  type TileShape,
} from '../search/device.js';
import { MAX_LENGTH } from '../sequences/packed.js';
import { pairDistance, plainHits } from './plain-tiles.js';
import { hasSimdKernel, MAX_TILE_COLUMNS, simdHits } from './simd-tiles.js';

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
  tileColumns: MAX_TILE_COLUMNS,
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
    return { rows: 1, columns: Math.min(MAX_TILE_COLUMNS, this.limits.tileColumns) };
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
      await this.timed(usage, () => {
        const withSimd = hasSimdKernel(input.kernel) && simdHits(input, limit, tiles, untimed(usage, onHits));
        if (!withSimd) untimed(usage, onHits)(plainHits(input, limit, tiles));
      });
    }
  }

  measure(input: KernelInput, tiles: Uint32Array, cellCount: number, usage: DeviceUsage): Promise<Uint32Array> {
    return this.timed(usage, () => {
      const distance = pairDistance(input, MAX_LENGTH);
      const cells = new Uint32Array(cellCount);
      for (let at = 0; at < tiles.length; at += TILE_SIZE) {
        for (let column = tiles[at + 1], cell = tiles[at + 3]; column < tiles[at + 2]; column++) {
          cells[cell++] = distance(tiles[at], column);
        }
      }
      return cells;
    });
  }

  close(): void {}

  /** Also lets timers and signals through now and then. */
  private async timed<Value>(usage: DeviceUsage, work: () => Value): Promise<Value> {
    if (performance.now() - this.lastYield > YIELD_EVERY_MS) {
      await setImmediate();
      this.lastYield = performance.now();
    }
    const started = performance.now();
    const value = work();
    usage.seconds += (performance.now() - started) / 1000;
    return value;
  }
}

/** What the listener does with the hits is the host's time, not the device's. */
function untimed(usage: DeviceUsage, onHits: (records: Int32Array) => void): (records: Int32Array) => void {
  return (records) => {
    const started = performance.now();
    onHits(records);
    usage.seconds -= (performance.now() - started) / 1000;
  };
}
