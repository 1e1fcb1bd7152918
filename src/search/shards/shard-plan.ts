import { evenSample } from '../../sequences/composition.js';
import { type Block, type Searchable, splitIntoBlocks, takeBlock } from '../blocks.js';
import type { DeviceCosts, Kernel } from '../device.js';
import { listJoins, type SearchRules } from '../joins.js';
import { countRows, isSeeded, type Plan, planJoin } from '../plan.js';
import { hashSeed, type Seed } from '../seed.js';

/** The rows of a side that are looked at to find giant buckets, and the fewest of them that can show one. */
const SAMPLE_ROWS = 4096;
const MIN_GIANT_SAMPLE = 8;

/** A bucket with more rows than a slice should have. `share` is its part of the join's rows. */
export interface Giant {
  hash: number;
  share: number;
}

export interface StoredJoin {
  /** Indices of blocks. */
  left: number;
  right: number;
  /** `right` is there only for a shifted seed. */
  passes: { left: Seed; right?: Seed; giants: Giant[] }[];
  /** Estimated nanoseconds. */
  cost: number;
  /** The part of that which is spent on cells, and what another device needs to price them. */
  cells: { cost: number; count: number; kernel: Kernel; length: number };
  /** Each pass is cut into this many ranges of its seed's hash. */
  slices: number;
}

/** The plan of a search within one set, as plain JSON. It is made once, so every shard has it whatever its device. */
export interface ShardPlan {
  rules: SearchRules;
  shards: number;
  joins: StoredJoin[];
}

export function planShards(
  set: Searchable,
  rules: SearchRules,
  costs: DeviceCosts,
  shards: number,
): { plan: ShardPlan; blocks: Block[] } {
  const plans = listJoins(splitIntoBlocks(set, rules.wildcard), null, rules).map((join) =>
    planJoin(join, rules, costs),
  );
  const blocks = [...new Set(plans.flatMap(({ left, right }) => [left, right]))];
  const indices = new Map(blocks.map((block, index) => [block, index]));
  const totalCost = plans.reduce((sum, { cost }) => sum + cost, 0) || 1;
  const joins = plans.map((plan): StoredJoin => {
    const { left, right, passes, cost, kernel, cellCost } = plan;
    const ofCells = isSeeded(plan) ? Math.max(0, cost - countRows(plan) * costs.row) : cost;
    // No slice has more than a shard's part of the rows, or of the work.
    const weight = Math.max(Math.max(left.size, right.size) / set.size, cost / passes.length / totalCost);
    const slices = Math.min(shards, Math.ceil(weight * shards));
    const giants = slices > 1 ? findGiants(plan, slices) : [];
    return {
      left: indices.get(left) ?? 0,
      right: indices.get(right) ?? 0,
      passes: passes.map((seeds, pass) => ({
        ...(seeds.left === seeds.right ? { left: seeds.left } : seeds),
        giants: giants[pass] ?? [],
      })),
      cost,
      cells: { cost: ofCells, count: ofCells / cellCost, kernel, length: Math.max(left.maxLength, right.maxLength) },
      slices,
    };
  });
  return { plan: { rules, shards, joins }, blocks };
}

/** For each pass. They come from a sample: one that is missed upsets the balance of the shards, and not the result. */
function findGiants(plan: Plan, slices: number): Giant[][] {
  const [left, right] = [plan.left, plan.right].map((block) => takeBlock(block, evenSample(block.size, SAMPLE_ROWS)));
  const hashes = new Int32Array(left.size + right.size);
  const limit = Math.max(MIN_GIANT_SAMPLE, hashes.length / slices);
  return plan.passes.map((seeds) => {
    hashSeed(left, seeds.left, left.groups, hashes);
    hashSeed(right, seeds.right, right.groups, hashes.subarray(left.size));
    hashes.sort();
    const giants: Giant[] = [];
    for (let from = 0, to = 0; from < hashes.length; from = to) {
      while (to < hashes.length && hashes[to] === hashes[from]) to++;
      if (to - from > limit) giants.push({ hash: hashes[from], share: (to - from) / hashes.length });
    }
    return giants;
  });
}
