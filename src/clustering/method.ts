import type { SearchRules } from '../search/joins.js';
import type { Search } from '../search/search.js';
import type { SequenceSet } from '../sequences/packed.js';

export interface MethodSettings {
  rules: SearchRules;
  /** The count ratio of `directional`. */
  ratio: number;
  /** The most entries of neighbour lists to hold at a time. */
  maxEntries: number;
}

export interface Partition {
  /** For each sequence, the id of some member of its cluster: the same one for all members. */
  labels: Uint32Array;
  /** What the method found out on the way, for the summary. */
  figures?: Record<string, number>;
}

export type Method = (set: SequenceSet, search: Search, settings: MethodSettings) => Promise<Partition>;
