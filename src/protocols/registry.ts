import type { Protocol } from './protocol.js';

/** Every protocol by name, loaded on demand. */
export const PROTOCOLS: Record<string, () => Promise<Protocol>> = {
  mapseq: async () => (await import('./mapseq/mapseq.js')).mapseq,
  'single-cell': async () => (await import('./single-cell/single-cell.js')).singleCell,
};
