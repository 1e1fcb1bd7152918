import { inSharedMemory } from '../../sequences/arrays.js';
import type { Block } from '../blocks.js';
import type { Plan } from '../plan.js';

/** What `withSharedBlocks` would allocate. */
export function bytesToShare(plans: Plan[]): number {
  return [...new Set(plans.flatMap(({ left, right }) => [left, right]))]
    .flatMap(({ planes, unknown, groups, ids }) => [planes, unknown, groups, ids])
    .reduce((sum, array) => sum + (array && !(array.buffer instanceof SharedArrayBuffer) ? array.byteLength : 0), 0);
}

/** The plans with their blocks in shared memory. A message keeps which blocks and which seeds are the same object. */
export function withSharedBlocks(plans: Plan[]): Plan[] {
  const copies = new Map<Block, Block>();
  const shared = (block: Block): Block => {
    const { planes, unknown, groups, ids } = block;
    const { size, maxLength, ragged, wildcards } = block;
    const copy = copies.get(block) ?? {
      ...{ size, maxLength, ragged, wildcards },
      planes: inSharedMemory(planes),
      unknown: unknown && inSharedMemory(unknown),
      groups: groups && inSharedMemory(groups),
      ids: ids && inSharedMemory(ids),
    };
    copies.set(block, copy);
    return copy;
  };
  return plans.map((plan) => ({ ...plan, left: shared(plan.left), right: shared(plan.right) }));
}
