import { setImmediate } from 'node:timers/promises';
import { withRoom } from '../sequences/arrays.js';
import { BatchQueue } from './batch-queue.js';
import { takeBlock } from './blocks.js';
import { BucketFiller } from './bucket-filler.js';
import { Bucketer, type Buckets, isOneSided } from './buckets.js';
import type { Device, DeviceUsage } from './device.js';
import { Forest } from './forest.js';
import { uniteHits, visitHits } from './hits.js';
import type { SearchRules } from './joins.js';
import { type Pass, passesOf } from './pass.js';
import { type Plan, planJoin } from './plan.js';
import type { OnWork, Sink } from './sink.js';
import type { TileBatch } from './tile-batch.js';

const MAX_DEPTH = 3;
/** A batch of this size is worth a dispatch of its own at the end of a pass, to give the next pass fresh labels. */
const FRESH_LABEL_ROWS = 4096;
/** Flattening the forest takes as long as a pass over one in this many of its rows. */
const FLATTEN_SHARE = 16;
const YIELD_EVERY_MS = 25;

/** Runs plans with the buckets made on the host and the tiles computed by the device. */
export class HostSearch {
  private readonly device: Device;
  private readonly rules: SearchRules;
  private readonly forest: Forest | null;
  private readonly onWork: OnWork;
  private readonly queue: BatchQueue;
  private lastYield = performance.now();

  constructor(device: Device, rules: SearchRules, sink: Sink, usage: DeviceUsage, onWork: OnWork) {
    this.device = device;
    this.rules = rules;
    this.forest = sink instanceof Forest ? sink : null;
    this.onWork = onWork;
    this.queue = new BatchQueue(device, rules.distance, usage, {
      onHits: (batch, records) =>
        sink instanceof Forest ? uniteHits(batch, records, sink) : visitHits(batch, records, sink),
      onDispatch: (tiles, nanoseconds) => onWork(nanoseconds, tiles),
    });
  }

  async run(plans: Plan[]): Promise<void> {
    for (const plan of plans) await this.runPlan(plan, 0);
    await this.queue.drain();
  }

  private async runPlan(plan: Plan, depth: number, outer?: Pass): Promise<void> {
    const { left, right } = plan;
    const bucketer = new Bucketer(plan);
    let labels = new Uint32Array(0);
    for (const pass of passesOf(plan, outer)) {
      const { seeds } = pass;
      const isSeeded = seeds.left.length > 0;
      const oneSided = isOneSided(plan, seeds);
      const rowsCost = isSeeded ? (left.size + (oneSided ? 0 : right.size)) * this.device.costs.row : 0;
      // A group is worth a plan of its own too: its base composition need not be that of the whole input.
      const mayReseed = depth < MAX_DEPTH && (isSeeded || (depth === 0 && left.groups !== null));
      const filler = new BucketFiller(
        plan,
        oneSided,
        this.forest !== null,
        mayReseed ? this.device.costs.row : Infinity,
      );
      let done = 0;
      for (const buckets of bucketer.run(seeds)) {
        labels = withRoom(labels, buckets.starts[buckets.count], 0);
        if (this.forest) findLabels(plan, buckets, this.forest, labels);
        await this.addBuckets(pass, filler, buckets, labels, depth);
        this.onWork((buckets.done - done) * rowsCost, 0);
        done = buckets.done;
        if (performance.now() - this.lastYield < YIELD_EVERY_MS) continue;
        await setImmediate();
        this.lastYield = performance.now();
      }
      if (this.forest && depth === 0 && isSeeded) {
        await this.queue.drain(FRESH_LABEL_ROWS);
        if (FLATTEN_SHARE * (left.size + right.size) > this.forest.parents.length) this.forest.flatten();
      }
    }
  }

  private async addBuckets(
    pass: Pass,
    filler: BucketFiller,
    buckets: Buckets,
    labels: Uint32Array,
    depth: number,
  ): Promise<void> {
    for (let bucket = 0; bucket < buckets.count; ) {
      const batch = this.queue.batchFor(filler.plan.kernel);
      bucket = filler.fill(batch, buckets, labels, bucket);
      batch.settle(pass);
      if (bucket === buckets.count) return;
      const from = buckets.starts[bucket];
      const to = buckets.starts[bucket + 1];
      const middle = filler.middleOf(buckets.entries, from, to);
      if (filler.isCrowded(from, middle, to)) {
        await this.reseed(pass, buckets.entries.slice(from, middle), buckets.entries.slice(middle, to), depth + 1);
        bucket++;
      } else if (to - from > batch.capacity) {
        await this.addInSlabs(pass, batch, buckets.entries, labels, from, middle, to);
        bucket++;
      } else await this.queue.submit(batch);
    }
  }

  /** Searches one crowded bucket with seeds chosen for its own rows. */
  private reseed(pass: Pass, leftEntries: Uint32Array, rightEntries: Uint32Array, depth: number): Promise<void> {
    const left = takeBlock(pass.left, leftEntries);
    const rightRows = rightEntries.map((entry) => entry - pass.left.size);
    const right = rightRows.length === 0 ? left : takeBlock(pass.right, rightRows);
    return this.runPlan(planJoin({ left, right }, this.rules, this.device.costs), depth, pass);
  }

  /** Covers a bucket that is larger than a batch, with two slabs of its rows at a time. */
  private async addInSlabs(
    pass: Pass,
    open: TileBatch,
    entries: Uint32Array,
    labels: Uint32Array,
    from: number,
    middle: number,
    to: number,
  ): Promise<void> {
    let batch = open.size > 0 ? await this.queue.submit(open) : open;
    const slab = batch.capacity >>> 1;
    for (let first = from; first < middle; first += slab) {
      const firstEnd = Math.min(middle, first + slab);
      for (let second = middle === to ? first : middle; second < to; second += slab) {
        batch.reserve(batch.capacity);
        if (second === first) batch.addTriangle(entries, labels, first, firstEnd);
        else batch.addRectangle(entries, labels, first, firstEnd, second, Math.min(to, second + slab));
        batch.settle(pass);
        batch = await this.queue.submit(batch);
      }
    }
  }
}

/** Any ancestor is a true label. The forest is flat at the start of a pass, so the parent is nearly always the root. */
function findLabels({ left, right }: Plan, buckets: Buckets, forest: Forest, labels: Uint32Array): void {
  const { entries } = buckets;
  const { parents } = forest;
  const size = buckets.starts[buckets.count];
  for (let index = 0; index < size; index++) {
    const entry = entries[index];
    const { ids } = entry < left.size ? left : right;
    const row = entry < left.size ? entry : entry - left.size;
    labels[index] = parents[ids ? ids[row] : row];
  }
}
