import type { Operation } from '../operation.js';

/** `cluster` in three steps that can run on different machines. The first two write Arrow files for the next. */
export const SHARD_STEPS = {
  prepare: async (): Promise<Operation> => (await import('./prepare.js')).prepare,
  search: async (): Promise<Operation> => (await import('./search.js')).search,
  merge: async (): Promise<Operation> => (await import('./merge.js')).merge,
};

export type ShardStep = keyof typeof SHARD_STEPS;
