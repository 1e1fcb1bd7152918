import type { Monitor } from '../progress.js';
import { type Searchable, splitIntoBlocks } from './blocks.js';
import { type Device, type DeviceCosts, emptyUsage } from './device.js';
import { Forest } from './forest.js';
import { HostSearch, type HostSearchSettings } from './host-search.js';
import { type Join, listJoins, type SearchRules } from './joins.js';
import { countRows, isSeeded, type Plan, planJoin } from './plan.js';
import type { OnWork, Sink, Visit } from './sink.js';
import { bytesToShare } from './threads/shared-blocks.js';

/** Picks a device, given the nanoseconds that the work would take on a device with those costs. */
export type ChooseDevice = (estimate: (costs: DeviceCosts) => number) => Promise<Device>;

/** The most threads that may run once `sharedBytes` more are in use. */
export type MaxThreads = (sharedBytes: number) => number;

/** The sequences to compare: `left` with itself, or with `right`. */
export interface Sides {
  left: Searchable;
  /** Only these of `left`, in ascending order. */
  leftIds?: Uint32Array;
  right?: Searchable;
  rightIds?: Uint32Array;
}

/** The exact neighbour searches of one run. The first one settles which device they use. */
export class Search {
  readonly usage = emptyUsage();
  private readonly choose: ChooseDevice;
  private readonly monitor: Monitor;
  private readonly maxThreads: MaxThreads;
  private chosen: Device | undefined;
  private tiles = 0;

  constructor(choose: ChooseDevice, monitor: Monitor = {}, maxThreads: MaxThreads = () => 1) {
    this.maxThreads = maxThreads;
    this.choose = choose;
    this.monitor = monitor;
  }

  async device(estimate: (costs: DeviceCosts) => number = () => 0): Promise<Device> {
    this.chosen ??= await this.choose(estimate);
    return this.chosen;
  }

  /** Labels each sequence with the smallest id in its connected component. No edge is stored. */
  async components(set: Searchable, rules: SearchRules): Promise<Uint32Array> {
    const forest = new Forest(set.size);
    await this.run({ left: set }, rules, forest);
    return forest.flatten();
  }

  /**
   * Visits every pair of neighbours, in no particular order. Under Levenshtein or both strands a pair may come more than
   * once. Within one set, a pair comes in either orientation, and a sequence is not its own neighbour.
   */
  forEachPair(sides: Sides, rules: SearchRules, visit: Visit): Promise<void> {
    const meetsItself = sides.right ? sides.right === sides.left : rules.metric === 'levenshtein' || rules.bothStrands;
    return this.run(sides, rules, meetsItself ? (a, b) => (a === b ? undefined : visit(a, b)) : visit);
  }

  /** Runs plans with the buckets made on the host, by as many threads as repay their start. */
  async runOnHost(plans: Plan[], device: Device, settings: HostSearchSettings): Promise<void> {
    // Threads cannot pause, which only a forest can do without.
    const mayThread = !settings.pause || settings.sink instanceof Forest;
    const worthwhile = Math.floor(hostCost(plans, device) / device.limits.nanosecondsPerThread);
    const threads = mayThread && worthwhile > 1 ? Math.min(worthwhile, this.maxThreads(bytesToShare(plans))) : 1;
    if (threads > 1) {
      const { searchOnThreads } = await import('./threads/search-on-threads.js');
      if (await searchOnThreads(plans, device, settings, threads)) return;
    }
    await new HostSearch(device, settings).run(plans);
  }

  private async run({ left, leftIds, right, rightIds }: Sides, rules: SearchRules, sink: Sink): Promise<void> {
    const lefts = splitIntoBlocks(left, rules.wildcard, leftIds);
    const joins = listJoins(lefts, right ? splitIntoBlocks(right, rules.wildcard, rightIds) : null, rules);
    const plansFor = planner(joins, rules);
    const device = await this.device((costs) => totalCost(plansFor(costs)));
    const resident = residentPlans(joins, rules, device);
    const onHost = plansFor(device.costs).filter((_, index) => !resident[index]);
    const onDevice = resident.filter((plan) => plan !== undefined);
    const total = Math.ceil(totalCost(onHost) + totalCost(onDevice));
    let done = 0;
    const onWork: OnWork = (nanoseconds, tiles) => {
      this.monitor.signal?.throwIfAborted();
      done += nanoseconds;
      this.tiles += tiles;
      this.monitor.onProgress?.({ stage: 'search', done: Math.min(Math.floor(done), total), total, tiles: this.tiles });
    };
    const leftOver =
      onDevice.length > 0 ? await device.searchResident?.(onDevice, rules.distance, sink, this.usage, onWork) : [];
    const settings = { rules, sink, isOneSet: !right || right === left, usage: this.usage, onWork };
    await this.runOnHost([...(leftOver ?? onDevice), ...onHost], device, settings);
    onWork(total, 0);
  }
}

/** Plans the joins once for each device's costs. */
function planner(joins: Join[], rules: SearchRules): (costs: DeviceCosts) => Plan[] {
  const made = new Map<DeviceCosts, Plan[]>();
  return (costs) => {
    const plans = made.get(costs) ?? joins.map((join) => planJoin(join, rules, costs));
    made.set(costs, plans);
    return plans;
  };
}

/** For each join, its plan if the device is to bucket it too. The full matrix has no buckets to make. */
function residentPlans(joins: Join[], rules: SearchRules, { costs, limits }: Device): (Plan | undefined)[] {
  return joins.map((join) => {
    const rows = join.left.size + (join.left === join.right ? 0 : join.right.size);
    if (costs.residentRow === undefined || rows < limits.residentRows) return undefined;
    const plan = planJoin(join, rules, { ...costs, row: costs.residentRow }, true);
    return isSeeded(plan) ? plan : undefined;
  });
}

/** The part of the estimate that threads can share. */
function hostCost(plans: Plan[], { kind, costs }: Device): number {
  return kind === 'cpu'
    ? totalCost(plans)
    : plans.reduce((sum, plan) => sum + Math.min(plan.cost, countRows(plan) * costs.row), 0);
}

function totalCost(plans: Plan[]): number {
  return plans.reduce((sum, plan) => sum + plan.cost, 0);
}
