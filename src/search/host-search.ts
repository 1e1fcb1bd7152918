import { setImmediate } from 'node:timers/promises';
import { range } from '../sequences/arrays.js';
import { BatchQueue } from './batch-queue.js';
import { type Block, takeBlock } from './blocks.js';
import { type BucketRules, Buckets } from './buckets.js';
import type { DeviceUsage, HitFinder } from './device.js';
import { Forest } from './forest.js';
import { uniteHits, visitHits } from './hits.js';
import type { Join, SearchRules } from './joins.js';
import { Partitioner } from './partitions.js';
import { type Pass, passesOf } from './pass.js';
import { isSeeded, type Plan, planFullMatrix, planJoin } from './plan.js';
import { isOneSided } from './seed.js';
import type { OnWork, Sink } from './sink.js';
import { ALONE, sharesOf, type Team } from './team.js';

/** A bucket is planned as a join of its own once its tiles would cost as much as this many passes over its rows... */
const RESEED_PASSES = 12;
/** ...and as this many rows, which pays for the planning. */
const RESEED_ROWS = 20_000;
const MAX_RESEEDS = 3;
/** A batch of this size is worth a dispatch of its own at the end of a pass, to give the next pass fresh labels. */
const FRESH_LABEL_ROWS = 4096;
/** Up to this many rows, a thread can afford the memory of a whole pass. */
const WHOLE_PASS_ROWS = 2 ** 21;
const YIELD_EVERY_MS = 25;

export interface HostSearchSettings {
  rules: SearchRules;
  sink: Sink;
  /** Whether both sides are of one set, so that equal ids are the same sequence. */
  isOneSet: boolean;
  usage: DeviceUsage;
  onWork: OnWork;
  team?: Team;
  /** Awaited where the search lets the event loop run. */
  pause?(): Promise<void>;
}

/** Runs plans with the buckets made on the host and the tiles computed by the device. */
export class HostSearch {
  private readonly device: HitFinder;
  private readonly settings: HostSearchSettings;
  private readonly forest: Forest | null;
  private readonly queue: BatchQueue;
  /** Working memory for each depth of searches within buckets. */
  private readonly levels: { partitioner: Partitioner; buckets: Buckets }[] = [];
  private lastYield = performance.now();

  constructor(device: HitFinder, settings: HostSearchSettings) {
    const { rules, sink, usage, onWork } = settings;
    this.device = device;
    this.settings = settings;
    this.forest = sink instanceof Forest ? sink : null;
    this.queue = new BatchQueue(device, rules.distance, usage, {
      onHits: (batch, records) =>
        sink instanceof Forest ? uniteHits(batch, records, sink) : visitHits(batch, records, sink),
      onDispatch: (tiles, nanoseconds) => onWork(nanoseconds, tiles),
    });
  }

  async run(plans: Plan[]): Promise<void> {
    const { team = ALONE } = this.settings;
    // Threads that share a pass all hash every row. Where there are passes enough to go round, each takes whole ones.
    const goRound =
      plans.reduce((sum, { passes, passesDone }) => sum + passes.length - passesDone, 0) >= 4 * team.count;
    for (const plan of plans) {
      const isLarge = plan.left.size + plan.right.size > WHOLE_PASS_ROWS;
      const isDealt = goRound && !isLarge;
      const shares = isLarge ? sharesOf(team) : [team];
      for (const pass of passesOf(plan)) {
        if (!hasBuckets(plan)) await this.runSlabs(plan, pass, 1, team);
        else if (!isDealt) for (const share of shares) await this.runPass(plan, pass, 0, true, share);
        else if (team.claim()) await this.runPass(plan, pass, 0, true);
        else continue;
        if (!this.forest) continue;
        await this.queue.drain(FRESH_LABEL_ROWS);
        this.forest.flattenIfDeep();
      }
    }
    await this.queue.drain();
  }

  /** `mayReseed` holds for groups too: the base composition of one need not be that of the whole input. */
  private async runPass(plan: Plan, pass: Pass, depth: number, mayReseed: boolean, team = ALONE): Promise<void> {
    const { left, right, kernel, cellCost } = plan;
    this.levels[depth] ??= { partitioner: new Partitioner(this.forest), buckets: new Buckets() };
    const { partitioner, buckets } = this.levels[depth];
    const oneSided = isOneSided(plan, pass.seeds);
    const rowCost = this.device.costs.row;
    const rules: BucketRules = {
      left,
      right,
      oneSided,
      skipEqualTags: this.settings.isOneSet,
      crowdedCells: mayReseed ? (RESEED_ROWS * rowCost) / cellCost : Number.POSITIVE_INFINITY,
      crowdedCellsPerRow: (RESEED_PASSES * rowCost) / cellCost,
    };
    const rowsCost = isSeeded(plan) ? ((left.size + (oneSided ? 0 : right.size)) * rowCost) / team.count : 0;
    let done = 0;
    for (const partition of partitioner.run(plan, pass.seeds, team)) {
      buckets.load(partition, rules.skipEqualTags);
      const takenOut: number[] = [];
      for (let next = 0; next < buckets.count; ) {
        const batch = this.queue.batchFor(kernel);
        next = buckets.moveInto(batch, partition, rules, next, takenOut);
        batch.endRowsOf(pass);
        if (next < buckets.count) await this.queue.submit(batch);
      }
      for (const bucket of takenOut)
        await this.runBucket(buckets.extract(partition, rules, bucket), pass, depth + 1, mayReseed);
      this.settings.onWork((partition.done - done) * rowsCost, 0);
      done = partition.done;
      if (performance.now() - this.lastYield < YIELD_EVERY_MS) continue;
      await (this.settings.pause?.() ?? setImmediate());
      this.lastYield = performance.now();
    }
  }

  /** Searches a bucket with seeds chosen for its own rows, or else whole. */
  private async runBucket(bucket: Join, outer: Pass, depth: number, mayReseed: boolean): Promise<void> {
    const plan = (mayReseed ? planJoin : planFullMatrix)(bucket, this.settings.rules, this.device.costs);
    if (!isSeeded(plan)) return this.runSlabs(plan, outer, depth, ALONE);
    for (const pass of passesOf(plan, outer)) await this.runPass(plan, pass, depth, depth < MAX_RESEEDS);
  }

  /** The full matrix, in slabs of which any two fit a batch. Each pair of slabs goes to one thread. */
  private async runSlabs(plan: Plan, outer: Pass, depth: number, team: Team): Promise<void> {
    const fits = this.queue.batchFor(plan.kernel).capacity >>> 1;
    const slabSize = Math.min(fits, Math.ceil(Math.max(plan.left.size, plan.right.size) / (2 * team.count - 1)));
    const lefts = slabsOf(plan.left, slabSize);
    const rights = plan.left === plan.right ? lefts : slabsOf(plan.right, slabSize);
    for (const [index, left] of lefts.entries()) {
      for (const right of rights === lefts ? lefts.slice(index) : rights) {
        if (!team.claim()) continue;
        const slabs = planFullMatrix({ left, right }, this.settings.rules, this.device.costs);
        for (const pass of passesOf(slabs, outer)) await this.runPass(slabs, pass, depth, false);
        this.forest?.flattenIfDeep();
      }
    }
  }
}

function hasBuckets(plan: Plan): boolean {
  return isSeeded(plan) || (plan.left.groups !== null && plan.right.groups !== null);
}

function slabsOf(block: Block, size: number): Block[] {
  if (block.size <= size) return [block];
  return Array.from({ length: Math.ceil(block.size / size) }, (_, slab) =>
    takeBlock(block, range(Math.min(size, block.size - slab * size), slab * size)),
  );
}
