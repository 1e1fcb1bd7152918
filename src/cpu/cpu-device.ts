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
import { hammingHits, pairDistance, pairHits } from './tiles.js';

/** Fitted on one core. */
export const CPU_COSTS: DeviceCosts = {
  row: 50,
  cell(kernel, length) {
    if (kernel.metric === 'levenshtein') return 15 + 3 * bandColumns(kernel, length);
    return kernel.width === 1 && kernel.unknown === 'none' ? 2 : 5 + 2 * kernel.width;
  },
};

const LIMITS: DeviceLimits = {
  batchBytes: 2 ** 18,
  outputBytes: 2 ** 23,
  tilesPerDispatch: 2 ** 16,
  nanosecondsPerDispatch: 20e6,
  tileColumns: 32,
  forestSteps: 0,
  overlap: false,
  residentRows: Number.POSITIVE_INFINITY,
};
const YIELD_EVERY_MS = 20;

/** Computes the same tiles as a GPU, in JavaScript on the calling thread. */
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
    return { rows: 1, columns: this.matrixColumns() };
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
    const { metric, width, unknown } = input.kernel;
    const findHits = metric === 'hamming' && width === 1 && unknown === 'none' ? hammingHits : pairHits;
    for (const tiles of tileLists) onHits(await this.timed(usage, () => findHits(input, limit, tiles)));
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
