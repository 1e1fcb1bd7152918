import type { Block } from '../../search/blocks.js';
import type { Kernel } from '../../search/device.js';
import { Forest } from '../../search/forest.js';
import type { Plan } from '../../search/plan.js';
import type { Sink } from '../../search/sink.js';
import { range } from '../../sequences/arrays.js';
import { mixHash } from '../../sequences/bits.js';

/** Enough rows for several workgroups, and for three levels of the prefix sum. */
const FAMILIES = 100;
const ROWS = 3 * FAMILIES;
const SEED = [{ offset: 3, mask: 0xff }];

/** Returns the plans that it could not run. */
type RunPlans = (plans: Plan[], limit: number, sink: Sink) => Promise<Plan[]>;

/**
 * Whether the stages find the components, or else the pairs, of made-up rows: within a block, and between two. Rows are
 * equal where their ids are equal modulo `FAMILIES`, and otherwise unrelated. Undefined where the device has no room.
 */
export async function givesKnownAnswer(
  run: RunPlans,
  kernel: Kernel,
  ofComponents: boolean,
): Promise<boolean | undefined> {
  const left = familyBlock(kernel, 0);
  const passes = [{ left: SEED, right: SEED }];
  const plans = [left, familyBlock(kernel, ROWS)].map((right) => ({
    left,
    right,
    kernel,
    passes,
    passesDone: 0,
    cellCost: 1e-3,
    cost: Number.POSITIVE_INFINITY,
  }));
  const forest = new Forest(2 * ROWS);
  const visits = new Uint32Array(2 * ROWS);
  const visit = (a: number, b: number): void => {
    for (const id of [a, b]) visits[id] += (a - b) % FAMILIES === 0 ? 1 : ROWS;
  };
  if ((await run(plans, kernel.band ?? 1, ofComponents ? forest : visit)).length > 0) return undefined;
  return ofComponents
    ? forest.parents.every((label, id) => label === id % FAMILIES)
    : visits.every((count, id) => count === (id < ROWS ? 2 + 3 : 3));
}

function familyBlock({ width }: Kernel, firstId: number): Block {
  const planes = Int32Array.from({ length: 2 * width * ROWS }, (_, at) =>
    mixHash(mixHash(1, at % (2 * width * FAMILIES)), 0),
  );
  return {
    size: ROWS,
    planes,
    unknown: null,
    maxLength: 32 * width,
    ragged: null,
    groups: null,
    ids: range(ROWS, firstId),
    wildcards: 0,
  };
}
