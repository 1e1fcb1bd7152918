import listTiles from '../../../shaders/resident/list-tiles.wgsl';
import { emptyUsage, keyOf, TILE_SIZE } from '../../search/device.js';
import { Forest } from '../../search/forest.js';
import { type Pass, passesOf } from '../../search/pass.js';
import type { Plan } from '../../search/plan.js';
import type { OnWork, Sink } from '../../search/sink.js';
import { dispatchTiles } from '../dispatch-tiles.js';
import { JOIN_BUFFERS, type SortedPass, sortPass, uploadJoin } from './buckets.js';
import { type Consumer, collector, linker } from './consumers.js';
import { givesKnownAnswer } from './known-answer.js';
import type { Session } from './session.js';

const TOO_MANY_TILES = 0xffffffff;
/** The host can search a crowded bucket with new seeds. A pass goes to it once that may save this many passes' time. */
const CROWDED_PASSES = 8;

/**
 * Runs plans with every stage on the device: a join's rows go up once, and labels or pairs come back. Returns the plans,
 * or rests of plans, that the host has to run: those too large for the device, and those with crowded buckets.
 */
export async function searchResident(
  session: Session,
  plans: Plan[],
  limit: number,
  sink: Sink,
  onWork: OnWork,
): Promise<Plan[]> {
  const ofComponents = sink instanceof Forest;
  for (const { kernel } of plans) {
    const key = `${ofComponents ? 'components' : 'pairs'} ${keyOf(kernel)}`;
    if (session.tested.has(key)) continue;
    const unbilled = { ...session, usage: emptyUsage() };
    const isRight = await givesKnownAnswer((...test) => runPlans(unbilled, ...test, () => {}), kernel, ofComponents);
    if (isRight === undefined) return plans;
    if (!isRight) session.dispatcher.fail(`the stages for "${key}" gave a wrong answer in their self-test`);
    session.tested.add(key);
  }
  return runPlans(session, plans, limit, sink, onWork);
}

async function runPlans(session: Session, plans: Plan[], limit: number, sink: Sink, onWork: OnWork): Promise<Plan[]> {
  const consumer = sink instanceof Forest ? linker(session, sink) : collector(session, sink);
  try {
    if (!(await consumer.open())) return plans;
    const leftOver: Plan[] = [];
    for (const plan of plans) {
      const passesDone = await new PlanRun(session, plan, limit, consumer, onWork).run();
      if (passesDone < plan.passes.length) leftOver.push({ ...plan, passesDone });
    }
    await consumer.finish();
    return leftOver;
  } finally {
    session.dispatcher.release([...JOIN_BUFFERS, 'parents', 'pairs']);
  }
}

class PlanRun {
  private readonly session: Session;
  private readonly plan: Plan;
  private readonly limit: number;
  private readonly consumer: Consumer;
  private readonly onWork: OnWork;

  constructor(session: Session, plan: Plan, limit: number, consumer: Consumer, onWork: OnWork) {
    this.session = session;
    this.plan = plan;
    this.limit = limit;
    this.consumer = consumer;
    this.onWork = onWork;
  }

  /** Returns how many of the passes are done. */
  async run(): Promise<number> {
    const { session, plan } = this;
    const { costs, limits } = session.device;
    // A kernel's first use runs its self-test, which overwrites the buffers.
    await session.hitsPipeline(plan.kernel);
    if (!this.consumer.takes(plan.passes.length * plan.kernel.width) || !(await uploadJoin(session, plan)))
      return plan.passesDone;
    const shape = session.device.shape(plan.kernel);
    const tileCost = shape.rows * shape.columns * plan.cellCost;
    const step = Math.ceil(Math.min(limits.tilesPerDispatch, limits.nanosecondsPerDispatch / tileCost));
    let done = plan.passesDone;
    for (const pass of passesOf(plan)) {
      const sorted = await sortPass(session, plan, pass.seeds);
      // A band has at most one tile that is not full.
      const leastCost = (sorted.tiles - sorted.bands) * tileCost;
      if (sorted.tiles === TOO_MANY_TILES || leastCost > plan.cost + CROWDED_PASSES * sorted.rows * costs.row) break;
      this.onWork(sorted.rows * (costs.residentRow ?? 0), 0);
      for (let first = 0; first < sorted.tiles; first += step) {
        await this.runTiles(pass, sorted, first, Math.min(sorted.tiles, first + step));
      }
      done++;
    }
    return done;
  }

  private async runTiles(pass: Pass, sorted: SortedPass, first: number, end: number): Promise<void> {
    const { device, dispatcher, hitsPipeline, usage } = this.session;
    const pipeline = await hitsPipeline(this.plan.kernel);
    const { kernel, cellCost } = this.plan;
    const shape = device.shape(kernel);
    const invocations = end - first;
    const lister = await dispatcher.pipeline('list tiles', () => listTiles);
    const { offered: columns } = await dispatcher.run(() => {
      const buffers = [
        dispatcher.buffer('bands', 0),
        dispatcher.buffer('tile starts', 0),
        dispatcher.buffer('tiles', 4 * TILE_SIZE * invocations),
      ];
      return [{ pipeline: lister, invocations, buffers, arguments: [sorted.bands, shape.rows, shape.columns, first] }];
    }, usage);

    const inputs = (): GPUBuffer[] => [dispatcher.buffer('words', 0), dispatcher.buffer('tiles', 0)];
    const mostRecords = invocations + Math.floor(columns / 32);
    const sizes = { tileCount: invocations, mostRecords, outputBytes: device.limits.outputBytes, eagerBytes: 0 };
    const { count, parts } = await dispatchTiles(
      dispatcher,
      { pipeline, shape, limit: this.limit, inputs, ...sizes },
      usage,
    );
    if (parts > 1) {
      const step = Math.ceil(invocations / parts);
      for (let from = first; from < end; from += step)
        await this.runTiles(pass, sorted, from, Math.min(end, from + step));
      return;
    }
    usage.comparisons += columns * shape.rows;
    this.onWork(columns * shape.rows * cellCost, invocations);
    await this.consumer.consume({ count, rows: sorted.rows, kernel, pass });
  }
}
