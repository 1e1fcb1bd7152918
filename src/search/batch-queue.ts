import { type DeviceUsage, type HitFinder, type Kernel, keyOf, TILE_SIZE } from './device.js';
import { TileBatch } from './tile-batch.js';
import { byWidth, TileCutter } from './tiles.js';

export interface BatchListener {
  onHits(batch: TileBatch, records: Int32Array): void;
  /** Called before each dispatch, and may throw to stop the search. */
  onDispatch(tiles: number, nanoseconds: number): void;
}

/** Keeps a batch open for each kernel, and lets the host fill the next one while the device has the last. */
export class BatchQueue {
  private readonly device: HitFinder;
  private readonly limit: number;
  private readonly usage: DeviceUsage;
  private readonly listener: BatchListener;
  private readonly open = new Map<string, TileBatch>();
  private readonly spare = new Map<string, TileBatch>();
  private running: Promise<void> = Promise.resolve();

  constructor(device: HitFinder, limit: number, usage: DeviceUsage, listener: BatchListener) {
    this.device = device;
    this.limit = limit;
    this.usage = usage;
    this.listener = listener;
  }

  batchFor(kernel: Kernel): TileBatch {
    const key = keyOf(kernel);
    const batch = this.open.get(key) ?? new TileBatch(kernel, this.device.shape(kernel), this.device.limits.batchBytes);
    this.open.set(key, batch);
    return batch;
  }

  /** Sends a settled batch on its way, and returns the empty one that takes its place. */
  async submit(batch: TileBatch): Promise<TileBatch> {
    await this.running;
    const key = keyOf(batch.kernel);
    const spare = this.spare.get(key);
    spare?.clear();
    if (spare) this.open.set(key, spare);
    else this.open.delete(key);
    this.spare.set(key, batch);
    const onHits = (records: Int32Array): void => this.listener.onHits(batch, records);
    this.running = this.device.findHits(batch.close(), this.limit, this.tileLists(batch), onHits, this.usage);
    // A failure is thrown by the next wait, and is not to be reported as unhandled before that.
    this.running.catch(() => {});
    if (!this.device.limits.overlap) await this.running;
    return this.batchFor(batch.kernel);
  }

  /** Waits until every hit of every batch with at least `minRows` rows has been handed to the listener. */
  async drain(minRows = 1): Promise<void> {
    for (const batch of [...this.open.values()]) if (batch.size >= minRows) await this.submit(batch);
    await this.running;
  }

  private *tileLists(batch: TileBatch): Generator<Uint32Array> {
    const { limits, costs, kind } = this.device;
    const length = batch.passes.reduce((most, { left, right }) => Math.max(most, left.maxLength, right.maxLength), 0);
    const cellCost = costs.cell(batch.kernel, length);
    const cutter = new TileCutter(batch);
    for (;;) {
      const tiles = cutter.next(limits.tilesPerDispatch, limits.nanosecondsPerDispatch / cellCost);
      if (tiles.length === 0) return;
      this.listener.onDispatch(tiles.length / TILE_SIZE, cutter.cells * cellCost);
      this.usage.comparisons += cutter.cells;
      yield kind === 'cpu' ? tiles : byWidth(tiles, batch.shape.columns);
    }
  }
}
