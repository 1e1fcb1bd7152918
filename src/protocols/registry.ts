import type { Protocol } from './protocol.js';

/** Every protocol by name, loaded on demand. */
export const PROTOCOLS: Record<string, () => Promise<Protocol>> = {
  barseq: async () => (await import('./barseq/barseq.js')).barseq,
  carlin: async () => (await import('./carlin/carlin.js')).carlin,
  'carlin-bank': async () => (await import('./carlin/bank/carlin-bank.js')).carlinBank,
  'carlin-rebuild': async () => (await import('./carlin/carlin-rebuild.js')).carlinRebuild,
  cellbarcode: async () => (await import('./cellbarcode/cellbarcode.js')).cellbarcode,
  celltag: async () => (await import('./celltag/celltag.js')).celltag,
  clusterseq: async () => (await import('./clusterseq/clusterseq.js')).clusterseq,
  mapseq: async () => (await import('./mapseq/mapseq.js')).mapseq,
  nanopore: async () => (await import('./nanopore/nanopore.js')).nanopore,
  'single-cell': async () => (await import('./single-cell/single-cell.js')).singleCell,
};
