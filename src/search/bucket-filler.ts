import type { Buckets } from './buckets.js';
import type { Plan } from './plan.js';
import type { TileBatch } from './tile-batch.js';

/** A bucket is planned as a join of its own once its tiles would cost as much as this many passes over its rows... */
const RESEED_PASSES = 12;
/** ...and as this many rows, which pays for the planning. */
const RESEED_ROWS = 20_000;

/** Decides which buckets of one pass need tiles, and moves those into a batch. */
export class BucketFiller {
  readonly plan: Plan;
  private readonly oneSided: boolean;
  private readonly skipConnected: boolean;
  private readonly cellsPerRow: number;

  /** `rowCost` is that of bucketing a row again, or infinite where crowded buckets are to be tiled as they are. */
  constructor(plan: Plan, oneSided: boolean, skipConnected: boolean, rowCost: number) {
    this.plan = plan;
    this.oneSided = oneSided;
    this.skipConnected = skipConnected;
    this.cellsPerRow = rowCost / plan.cellCost;
  }

  /** Adds buckets from `first` on, and returns the first one that is crowded or does not fit, or else their count. */
  fill(batch: TileBatch, { count, entries, starts }: Buckets, labels: Uint32Array, first: number): number {
    batch.reserve(starts[count] - starts[first]);
    for (let bucket = first; bucket < count; bucket++) {
      const from = starts[bucket];
      const to = starts[bucket + 1];
      const middle = this.middleOf(entries, from, to);
      if (!this.oneSided && (middle === from || middle === to)) continue;
      if (this.skipConnected && isUniform(labels, from, to)) continue;
      if (batch.size + to - from > batch.capacity || this.isCrowded(from, middle, to)) return bucket;
      if (this.oneSided) batch.addTriangle(entries, labels, from, to);
      else batch.addRectangle(entries, labels, from, middle, middle, to);
    }
    return count;
  }

  /** Where the right side of a bucket starts. */
  middleOf(entries: Uint32Array, from: number, to: number): number {
    if (this.oneSided) return to;
    let middle = from;
    while (middle < to && entries[middle] < this.plan.left.size) middle++;
    return middle;
  }

  isCrowded(from: number, middle: number, to: number): boolean {
    const cells = (middle - from) * (this.oneSided ? (to - from) / 2 : to - middle);
    return cells > this.cellsPerRow * (RESEED_ROWS + RESEED_PASSES * (to - from));
  }
}

function isUniform(labels: Uint32Array, from: number, to: number): boolean {
  let index = from + 1;
  while (index < to && labels[index] === labels[from]) index++;
  return index === to;
}
