import { inSharedMemory, range } from '../sequences/arrays.js';
import { release } from '../sequences/pages.js';

const SWEEP_IDS_PER_UNION = 200;

/**
 * Disjoint sets of ids. A set's root is its smallest id, so the labels do not depend on the order of the unions.
 *
 * Threads may each have a forest over the same shared `parents`. A root gets its parent by compare-and-swap; every other
 * write gives an id that is no root one of its ancestors, so a late write or a stale read costs only time.
 */
export class Forest {
  parents: Uint32Array;
  private isShared: boolean;
  private unionsSinceFlat = 0;

  constructor(sizeOrParents: number | Uint32Array) {
    this.parents = typeof sizeOrParents === 'number' ? range(sizeOrParents) : sizeOrParents;
    this.isShared = this.parents.buffer instanceof SharedArrayBuffer;
  }

  /** Moves the parents to shared memory, for the forests of other threads. */
  share(): Uint32Array {
    const own = this.parents;
    this.parents = inSharedMemory(own);
    if (this.parents !== own) release(own);
    this.isShared = true;
    return this.parents;
  }

  find(id: number): number {
    const { parents } = this;
    let node = id;
    let parent = parents[node];
    for (let above = parents[parent]; above !== parent; above = parents[parent]) {
      parents[node] = above;
      node = above;
      parent = parents[node];
    }
    return parent;
  }

  /** Returns the root of the united set. */
  unite(a: number, b: number): number {
    for (let rootA = this.find(a), rootB = this.find(b); ; ) {
      if (rootA === rootB) return rootA;
      this.unionsSinceFlat++;
      const root = Math.min(rootA, rootB);
      const other = Math.max(rootA, rootB);
      if (!this.isShared) {
        this.parents[other] = root;
        return root;
      }
      const parent = Atomics.compareExchange(this.parents, other, other, root);
      if (parent === other) return root;
      rootA = this.find(root);
      rootB = this.find(parent);
    }
  }

  /** Points every id at its root. No parent is larger than its child, so one sweep does it. */
  flatten(): Uint32Array {
    const { parents } = this;
    for (let id = 0; id < parents.length; id++) {
      const parent = parents[id];
      const above = parents[parent];
      if (above !== parent) parents[id] = above;
    }
    this.unionsSinceFlat = 0;
    return parents;
  }

  /** Flattens once so many parents are out of date that fresh ones repay the sweep. */
  flattenIfDeep(): void {
    if (this.unionsSinceFlat * SWEEP_IDS_PER_UNION > this.parents.length) this.flatten();
  }
}
