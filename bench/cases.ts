import type { Bench } from './bench.js';

export interface BenchCase {
  description: string;
  /** Whether it runs when no case is named. */
  standard: boolean;
  /** A case times things, checks every result that it timed, and hands its figures to `bench.record`. */
  load(): Promise<(bench: Bench) => Promise<void>>;
}

/** In the order in which they run. Sizes are those of the default `--size`. */
export const CASES: Record<string, BenchCase> = {
  mapseq: {
    description: 'A million 30-base barcodes at Hamming 3, on the adapter, the CPU device and auto',
    standard: true,
    load: async () => (await import('./cases/hamming.js')).mapseq,
  },
  kernel: {
    description: 'Pairs per second of the distance kernel alone',
    standard: true,
    load: async () => (await import('./cases/kernel.js')).kernel,
  },
  shapes: {
    description: 'Libraries with constant spacers, huge clones and skewed bases',
    standard: true,
    load: async () => (await import('./cases/hamming.js')).shapes,
  },
  small: {
    description: 'Small inputs, where auto must match the better device',
    standard: true,
    load: async () => (await import('./cases/hamming.js')).small,
  },
  edits: {
    description: 'Levenshtein on 20 bases, and both metrics on 100 bases',
    standard: true,
    load: async () => (await import('./cases/edits.js')).edits,
  },
  umis: {
    description: 'Five million UMIs in a million groups, by the directional method',
    standard: true,
    load: async () => (await import('./cases/umis.js')).umis,
  },
  dedup: {
    description: 'A million aligned reads: single, paired and at one position, against samtools view -b',
    standard: true,
    load: async () => (await import('./cases/dedup.js')).dedup,
  },
  http: {
    description: 'A million and a thousand sequences as Arrow, to a warm server',
    standard: true,
    load: async () => (await import('./cases/http.js')).http,
  },
  dense: {
    description: 'All 9-mers at distance 3, by every method',
    standard: false,
    load: async () => (await import('./cases/dense.js')).dense,
  },
  reads: {
    description: 'Twenty million gzipped reads to clusters, against gzip -dc',
    standard: false,
    load: async () => (await import('./cases/reads.js')).reads,
  },
  'short-reads': {
    description: 'Four million reads of 30 bases that compress very well, against gzip -dc',
    standard: false,
    load: async () => (await import('./cases/reads.js')).shortReads,
  },
  convert: {
    description: 'A million rows between TSV, zstd, Arrow and Parquet',
    standard: false,
    load: async () => (await import('./cases/convert.js')).convert,
  },
  'mapseq-run': {
    description: 'hamtile run mapseq on 4 and 40 million read pairs, against gzip -dc; needs 4 GB of disk',
    standard: false,
    load: async () => (await import('./cases/protocol.js')).mapseqRun,
  },
  carlin: {
    description: 'The CARLIN aligner, and hamtile run carlin on a million bulk reads',
    standard: false,
    load: async () => (await import('./cases/carlin.js')).carlinRun,
  },
  celltag: {
    description: 'hamtile run celltag on 500,000 cells, also with a tag or a clone that most of them share',
    standard: false,
    load: async () => (await import('./cases/celltag.js')).celltag,
  },
  'single-cell': {
    description: 'An annotation of a million lines, and hamtile run single-cell on two million aligned reads',
    standard: false,
    load: async () => (await import('./cases/single-cell.js')).singleCell,
  },
  nanopore: {
    description: 'hamtile run nanopore on 200,000 long reads, with and without minimap2',
    standard: false,
    load: async () => (await import('./cases/nanopore.js')).nanopore,
  },
  '10x': {
    description: 'Ten million sequences',
    standard: false,
    load: async () => (await import('./cases/scale.js')).tenfold,
  },
  '100x': {
    description: 'A hundred million sequences; needs 5 GB of disk',
    standard: false,
    load: async () => (await import('./cases/scale.js')).hundredfold,
  },
  shards: {
    description: 'A million sequences in 1 to 16 shards, one at a time',
    standard: false,
    load: async () => (await import('./cases/shards.js')).shards,
  },
  load: {
    description: '64 clients for five minutes, with every answer checked',
    standard: false,
    load: async () => (await import('./cases/server-load.js')).load,
  },
  busy: {
    description: 'Health checks and small requests during a job of ten million sequences',
    standard: false,
    load: async () => (await import('./cases/server-load.js')).busy,
  },
  upload: {
    description: "The server's memory during an upload of 5 GB",
    standard: false,
    load: async () => (await import('./cases/server-load.js')).upload,
  },
  peers: {
    description: 'Bartender, starcode and bowtie, where they are on PATH',
    standard: true,
    load: async () => (await import('./cases/peers.js')).peers,
  },
};
