import type { Monitor } from '../../progress.js';
import { range } from '../../sequences/arrays.js';
import type { MemoryBudget } from '../../sequences/memory.js';
import type { Block } from '../blocks.js';
import type { Device, DeviceCosts } from '../device.js';
import { Forest } from '../forest.js';
import type { Join } from '../joins.js';
import { isSeeded, type Plan, planFullMatrix } from '../plan.js';
import type { Search } from '../search.js';
import type { OnWork, Sink, Visit } from '../sink.js';
import { type Piece, piecesOf } from './pieces.js';
import { type Rows, selectRows } from './select-rows.js';
import type { ShardPlan } from './shard-plan.js';

/** What a row takes while it is searched, beside its bases: its id, label, hash and record. */
const WORKING_BYTES = 40;

export interface ShardJob {
  plan: ShardPlan;
  shard: number;
  /** The rows of one of the plan's blocks, in order. */
  readBlock(index: number): AsyncIterable<Block>;
  /** Whether a spanning forest of each piece will do, in place of all of its pairs. */
  forestOnly: boolean;
  /** Takes the ids of two different sequences. */
  visit: Visit;
  /** Awaited now and then, so that the caller can store what has been visited. */
  pause(): Promise<void>;
  budget: MemoryBudget;
  monitor: Monitor;
}

/** Searches one shard's pieces on the device of `search`, holding the rows of one piece at a time. */
export async function searchShard(search: Search, job: ShardJob): Promise<void> {
  const { plan, monitor, visit } = job;
  const pieces = piecesOf(plan, job.shard);
  const total = Math.ceil(pieces.reduce((sum, { cost }) => sum + cost, 0));
  let [done, tiles] = [0, 0];
  const onWork: OnWork = (nanoseconds, moreTiles) => {
    monitor.signal?.throwIfAborted();
    done = Math.min(total, done + nanoseconds);
    tiles += moreTiles;
    monitor.onProgress?.({ stage: 'search', done: Math.floor(done), total, tiles });
  };
  const device = await search.device((costs) => pieces.reduce((sum, piece) => sum + costOn(costs, piece), 0));
  const visitOthers: Visit = (a, b) => (a === b ? undefined : visit(a, b));

  async function run(piece: Piece, join: Join, sink: Sink): Promise<void> {
    const whole = planOf(piece, join, job, device);
    const { rules } = plan;
    const rows = join.left.size + (join.left === join.right ? 0 : join.right.size);
    // A search on the device cannot pause, which only a forest can do without.
    const isResident = sink instanceof Forest && isSeeded(whole) && rows >= device.limits.residentRows;
    const rest = isResident && (await device.searchResident?.([whole], rules.distance, sink, search.usage, onWork));
    const settings = { rules, sink, isOneSet: true, usage: search.usage, onWork, pause: job.pause };
    await search.runOnHost(rest || [whole], device, settings);
  }

  for (const piece of pieces) {
    onWork(0, 0);
    const { left, right } = await load(piece, job);
    if (left.size === 0 || right.size === 0) continue;
    if (job.forestOnly) {
      // The forest has the piece's rows only: the left ones, then the right ones.
      const forest = new Forest(left.size + (left === right ? 0 : right.size));
      const ownLeft = { ...left, ids: null };
      const ownRight = left === right ? ownLeft : { ...right, ids: range(right.size, left.size) };
      await run(piece, { left: ownLeft, right: ownRight }, forest);
      visitForest(forest.flatten(), left, right, visitOthers);
    } else await run(piece, { left, right }, visitOthers);
    await job.pause();
  }
  onWork(total, 0);
}

function costOn(costs: DeviceCosts, { join, cost }: Piece): number {
  const { cells } = join;
  return cost && (cost / join.cost) * (join.cost - cells.cost + cells.count * costs.cell(cells.kernel, cells.length));
}

async function load(piece: Piece, { readBlock, budget }: ShardJob): Promise<{ left: Rows; right: Rows }> {
  const { join } = piece;
  const seeds = join.passes[piece.from];
  const left = await selectRows(readBlock(join.left), seeds.left, piece.left);
  const right = piece.right ? await selectRows(readBlock(join.right), seeds.right ?? seeds.left, piece.right) : left;
  const sides = [...new Set([left, right])];
  const bytes = sides.reduce((sum, { planes, size }) => sum + 3 * planes.byteLength + WORKING_BYTES * size, 0);
  budget.require(bytes, 'This shard');
  return { left, right };
}

/** The earlier passes stay in the plan, as done, so that their pairs are not reported again. */
function planOf({ join: stored, from, to, cost }: Piece, join: Join, { plan }: ShardJob, { costs }: Device): Plan {
  const passes = stored.passes.slice(0, to).map(({ left, right = left }) => ({ left, right }));
  return { ...planFullMatrix(join, plan.rules, costs), passes, passesDone: from, cost };
}

function visitForest(roots: Uint32Array, left: Rows, right: Rows, visit: Visit): void {
  const idOf = (row: number): number => (row < left.size ? left.ids[row] : right.ids[row - left.size]);
  for (let row = 0; row < roots.length; row++) if (roots[row] !== row) visit(idOf(roots[row]), idOf(row));
}
