import type { Join } from './joins.js';
import type { Plan } from './plan.js';
import { type SeedPair, seedMasks } from './seed.js';

/**
 * One pass of a plan. A pair is reported only by the first pass under whose seed it agrees, which the masks tell from
 * the pair alone: `kernel.width` of them to a seed. Shifted seeds have no masks, so their pairs may repeat.
 */
export interface Pass extends Join {
  seeds: SeedPair;
  /** A pair that differs here shares the bucket only by a collision of hashes. */
  required: Int32Array;
  earlier: Int32Array;
}

/** The passes that are still to run. `outer` is the pass whose bucket the plan searches, if it does. */
export function* passesOf({ left, right, kernel: { width }, passes, passesDone }: Plan, outer?: Pass): Generator<Pass> {
  let used = outer?.earlier.length ?? 0;
  const masks = new Int32Array(used + passes.length * width);
  if (outer) masks.set(outer.earlier);
  for (const [index, seeds] of passes.entries()) {
    const isShifted = seeds.left !== seeds.right;
    const own = seedMasks(isShifted ? [] : seeds.left, width);
    const required = own.map((mask, word) => mask | (outer?.required[word] ?? 0));
    if (index >= passesDone) yield { left, right, seeds, required, earlier: masks.subarray(0, used) };
    if (isShifted) continue;
    masks.set(own, used);
    used += width;
  }
}
