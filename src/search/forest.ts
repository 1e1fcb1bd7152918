import { range } from '../sequences/arrays.js';

const SWEEP_IDS_PER_UNION = 500;

/** Disjoint sets of ids. A set's root is its smallest id, so the labels do not depend on the order of the unions. */
export class Forest {
  readonly parents: Uint32Array;
  /** How often `flatten` has run. */
  flattenings = 0;
  private unionsSinceFlat = 0;

  constructor(size: number) {
    this.parents = range(size);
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
    const rootA = this.find(a);
    const rootB = this.find(b);
    if (rootA !== rootB) this.unionsSinceFlat++;
    const root = Math.min(rootA, rootB);
    this.parents[Math.max(rootA, rootB)] = root;
    return root;
  }

  /** Points every id at its root. No parent is larger than its child, so one sweep does it. */
  flatten(): Uint32Array {
    const { parents } = this;
    for (let id = 0; id < parents.length; id++) parents[id] = parents[parents[id]];
    this.flattenings++;
    this.unionsSinceFlat = 0;
    return parents;
  }

  /** Flattens once so many parents are out of date that fresh ones repay the sweep. */
  flattenIfDeep(): void {
    if (this.unionsSinceFlat * SWEEP_IDS_PER_UNION > this.parents.length) this.flatten();
  }
}
