import type { Operation } from './operation.js';

/** Every operation by name, loaded on demand so that a run pays only for the code that it uses. */
export const OPERATIONS: Record<string, () => Promise<Operation>> = {};
