import type { AnyOperation } from './operation.js';

/** Every operation by name, loaded on demand so that a run pays only for the code that it uses. */
export const OPERATIONS: Record<string, () => Promise<AnyOperation>> = {
  cluster: async () => (await import('./cluster.js')).cluster,
  pairs: async () => (await import('./pairs.js')).pairs,
  distances: async () => (await import('./distances.js')).distances,
  match: async () => (await import('./match.js')).match,
  extract: async () => (await import('./extract.js')).extract,
  count: async () => (await import('./count.js')).count,
  dedup: async () => (await import('./dedup.js')).dedup,
  convert: async () => (await import('./convert.js')).convert,
};
