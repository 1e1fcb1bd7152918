import { agreementChances, baseFrequencies, evenSample } from '../sequences/composition.js';
import type { Block } from './blocks.js';
import type { DeviceCosts, Kernel } from './device.js';
import { hammingDesigns } from './hamming-seeds.js';
import { countPairs, type Join, kernelOfJoin, type SearchRules } from './joins.js';
import { levenshteinDesigns } from './levenshtein-seeds.js';
import { isOneSided, type SeedDesign, type SeedPair } from './seed.js';
import { isFiltered } from './sides.js';

/** The passes that together meet every pair of neighbours in a join. The full matrix is one pass with an empty seed. */
export interface Plan extends Join {
  kernel: Kernel;
  passes: SeedPair[];
  passesDone: number;
  /** Estimated nanoseconds for one cell, and for the whole plan. */
  cellCost: number;
  cost: number;
}

const SAMPLE_SIZE = 512;
const MAX_PASSES = 2048;
/** The fixed cost of a pass, as a number of rows. */
const PASS_ROWS = 500;
/** What a row that the host's filter drops has cost, as a share of one that is bucketed. */
const FILTER_SHARE = 0.2;
/** The rows that pass the filter for each row of the smaller side because they are related to it, and not by chance. */
const RELATIVES = 2;
const NO_SEED: SeedPair['left'] = [];

export function isSeeded({ passes }: Plan): boolean {
  return passes[0].left.length > 0;
}

/** The rows that are bucketed, over all passes. */
export function countRows(plan: Plan): number {
  return plan.passes.reduce((sum, seeds) => sum + plan.left.size + (isOneSided(plan, seeds) ? 0 : plan.right.size), 0);
}

export function planFullMatrix({ left, right }: Join, rules: SearchRules, costs: DeviceCosts): Plan {
  const kernel = kernelOfJoin({ left, right }, rules);
  const cellCost = costs.cell(kernel, Math.max(left.maxLength, right.maxLength));
  const cost = countPairs({ left, right }) * cellCost;
  return { left, right, kernel, cellCost, cost, passesDone: 0, passes: [{ left: NO_SEED, right: NO_SEED }] };
}

/** Chooses the seeds of least estimated cost, from the base composition of a sample. */
export function planJoin(join: Join, rules: SearchRules, costs: DeviceCosts, isResident = false): Plan {
  const { left, right } = join;
  const full = planFullMatrix(join, rules, costs);
  const denseCost = full.cost;
  const [smaller, larger] = [Math.min(left.size, right.size), Math.max(left.size, right.size)];
  const filtered = !isResident && isFiltered(smaller, larger) ? larger : 0;
  const rows = left === right && rules.metric === 'hamming' ? left.size : left.size + right.size;
  const passCost = (rows - (1 - FILTER_SHARE) * filtered + PASS_ROWS) * costs.row;
  const errors = rules.distance + left.wildcards + right.wildcards;
  let best: SeedDesign | undefined;
  let cost = denseCost;
  if ((errors + 1) * passCost < denseCost) {
    const chances = sampleChances(left, right);
    const maxPasses = (): number => Math.min(MAX_PASSES, cost / passCost);
    const designs =
      rules.metric === 'hamming'
        ? hammingDesigns(chances, errors, maxPasses)
        : levenshteinDesigns(chances, left === right ? undefined : right.maxLength, errors, maxPasses);
    for (const design of designs) {
      const passedFilter = Math.min(
        filtered * design.passCount,
        smaller * (filtered * design.meetings + RELATIVES * design.passCount),
      );
      const estimate = design.passCount * passCost + passedFilter * costs.row + design.meetings * denseCost;
      if (estimate < cost) [best, cost] = [design, estimate];
      // More passes can only save on meetings, and those are already negligible.
      if (design === best && design.meetings * denseCost < passCost) break;
    }
  }
  return best ? { ...full, cost, passes: best.list() } : full;
}

/** For each position of the left block. Indels shift the bases of another length, so the left sample stands for both. */
function sampleChances(left: Block, right: Block): Float64Array {
  const sample = (block: Block): Float64Array =>
    baseFrequencies(block, evenSample(block.size, SAMPLE_SIZE), block.maxLength);
  const frequencies = sample(left);
  const chances = agreementChances(
    frequencies,
    left !== right && left.maxLength === right.maxLength ? sample(right) : frequencies,
  );
  // A few rows cannot show that a position is constant, so they are blended with one row of random bases.
  const trust = 1 - 1 / Math.min(Math.max(left.size, right.size) + 1, SAMPLE_SIZE);
  return chances.map((chance) => trust * chance + (1 - trust) / 4);
}
