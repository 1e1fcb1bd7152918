import type { Metric } from '../sequences/distance.js';
import type { Plan } from './plan.js';
import type { OnWork, Sink } from './sink.js';

/** One variant of the distance kernel. */
export interface Kernel {
  metric: Metric;
  /** Words to a row; shorter rows are padded. */
  width: number;
  /** `none` where no row has an N. */
  unknown: 'none' | 'letter' | 'wildcard';
  /** Whether rows may differ in length. */
  ragged: boolean;
  /** Where a Levenshtein kernel follows diagonals and is made for one distance limit: that limit. */
  band?: number;
}

/** `unknown` as the kernels of both devices know it. */
export const UNKNOWN_CODES = { none: 0, letter: 1, wildcard: 2 };

/** Past this limit, or past one word, following diagonals costs more than filling the edit matrix. */
export const MAX_BAND = 4;

export function keyOf({ metric, width, unknown, ragged, band }: Kernel): string {
  return `${metric} ${width} ${unknown} ${ragged} ${band ?? ''}`.trimEnd();
}

/**
 * Elements to a word of `KernelInput.words`: (low plane, high plane), or where the kernel needs them
 * (low plane, high plane, N plane, length of the row).
 */
export function wordSize({ unknown, ragged }: Kernel): 2 | 4 {
  return unknown === 'none' && !ragged ? 2 : 4;
}

/** The rows that a list of tiles refers to, on both of its axes. */
export interface KernelInput {
  kernel: Kernel;
  words: Int32Array;
}

/** A tile is `rows` consecutive rows against at most `columns` consecutive ones. One invocation computes one tile. */
export interface TileShape {
  rows: number;
  columns: number;
}

/** A list of tiles holds (first row, first column, end column, first output cell) for each. */
export const TILE_SIZE = 4;

/**
 * A hit record covers a tile's rows and 32 of its columns: a mask for each row, whose bit j says that the distance to
 * column j is within the limit, then the first row and the first column. Records without a hit are left out.
 */
export function recordSize(shape: TileShape): number {
  return (shape.rows + 2 + 3) & ~3;
}

/** Bounds on what is sent to a device at a time. They change the speed of a run and never its result. */
export interface DeviceLimits {
  /** Bytes of rows in one batch. */
  batchBytes: number;
  /** Bytes of hit records or distances from one dispatch. */
  outputBytes: number;
  tilesPerDispatch: number;
  /** Estimated time of one dispatch, which keeps it clear of the watchdog of a display driver. */
  nanosecondsPerDispatch: number;
  /** Columns of one tile, where the kernel itself allows more. */
  tileColumns: number;
  /** A join with at least this many rows is bucketed and labelled on the device too. */
  residentRows: number;
  /** Estimated time of the host's work that repays the start of one thread. */
  nanosecondsPerThread: number;
  /** Steps through the forest of components after which an invocation gives up, and its dispatch is repeated. */
  forestSteps: number;
  /** Whether the host fills the next batch while the device works, which pays only if they do not share processors. */
  overlap: boolean;
}

/** What the planner knows of a device. The figures need only be right to a factor of two. */
export interface DeviceCosts {
  /** Nanoseconds to hash and bucket one row in one pass. */
  row: number;
  /** The same where the device does it, if it can. */
  residentRow?: number;
  /** Nanoseconds for one cell of a tile whose rows are `length` bases long. */
  cell(kernel: Kernel, length: number): number;
}

/** The columns of 32-row blocks that the band of a Levenshtein kernel has. */
export function bandColumns(kernel: Kernel, length: number): number {
  return length * Math.min(3, kernel.width);
}

/** What one run has asked of its device. */
export interface DeviceUsage {
  comparisons: number;
  seconds: number;
  bytesUploaded: number;
  bytesDownloaded: number;
}

export function emptyUsage(): DeviceUsage {
  return { comparisons: 0, seconds: 0, bytesUploaded: 0, bytesDownloaded: 0 };
}

/** What a search with buckets on the host needs of a device. */
export interface HitFinder {
  readonly kind: 'hardware' | 'software' | 'cpu';
  readonly limits: DeviceLimits;
  readonly costs: DeviceCosts;
  /** The tiles of `findHits`. */
  shape(kernel: Kernel): TileShape;
  /** Calls `onHits` at least once for each list of tiles. The records are valid only during the call. */
  findHits(
    input: KernelInput,
    limit: number,
    tileLists: Iterable<Uint32Array>,
    onHits: (records: Int32Array) => void,
    usage: DeviceUsage,
  ): Promise<void>;
}

/** Computes tiles of a distance matrix. Every method either gives the exact result or throws. */
export interface Device extends HitFinder {
  readonly name: string;
  /** The most columns in a tile of `measure`, which has one row. */
  matrixColumns(kernel: Kernel): number;
  /** The distance in every cell of the tiles. */
  measure(input: KernelInput, tiles: Uint32Array, cellCount: number, usage: DeviceUsage): Promise<Uint32Array>;
  /** Runs seeded plans wholly on the device, and returns what is left of them for the host. */
  searchResident?(plans: Plan[], limit: number, sink: Sink, usage: DeviceUsage, onWork: OnWork): Promise<Plan[]>;
  close(): void;
}
