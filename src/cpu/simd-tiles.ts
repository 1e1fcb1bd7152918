import {
  type Kernel,
  type KernelInput,
  recordSize,
  TILE_SIZE,
  type TileShape,
  UNKNOWN_CODES,
  wordSize,
} from '../search/device.js';
import { type Workspace, workspace } from '../simd.js';

/** The largest tile of the CPU's kernels. */
export const CPU_TILE: TileShape = { rows: 1, columns: 512 };
const TILES_AT_ONCE = 4096;
/** See simd/rows.ts. Each array has room for the columns that the last step reads past the last row. */
const ARRAYS_PER_WORD = 5;
const SPARE_ROWS = 32;

export function hasSimdKernel({ metric, ragged, band }: Kernel): boolean {
  return (metric === 'hamming' ? !ragged : band !== undefined) && workspace() !== null;
}

/**
 * The hit records of the tiles, in parts of which each overwrites the last; null where SIMD is not to be had. Other work
 * uses the same memory, so the parts are to be read without awaiting anything, and each list of tiles loads its rows again.
 */
export function simdHits(input: KernelInput, limit: number, tiles: Uint32Array): Iterable<Int32Array> | null {
  const { kernel, words } = input;
  if (!hasSimdKernel(kernel)) return null;
  const rows = words.length / (kernel.width * wordSize(kernel));
  const mostRecords = TILES_AT_ONCE * (CPU_TILE.columns / 32) + 1;
  const room = workspace(
    words.byteLength,
    kernel.width * ARRAYS_PER_WORD * arrayBytes(rows),
    4 * TILE_SIZE * TILES_AT_ONCE,
    4 * recordSize(CPU_TILE) * mostRecords,
  );
  return room && hitsInParts(room, input, rows, limit, tiles);
}

function arrayBytes(rows: number): number {
  return 4 * (rows + SPARE_ROWS);
}

function* hitsInParts(
  { simd, buffer, addresses: [wordsAt, arraysAt, tilesAt, recordsAt] }: Workspace,
  { kernel, words }: KernelInput,
  rows: number,
  limit: number,
  tiles: Uint32Array,
): Generator<Int32Array> {
  const step = arrayBytes(rows);
  new Int32Array(buffer, wordsAt).set(words);
  simd.loadRows(wordsAt, rows, kernel.width, wordSize(kernel), arraysAt, step);
  const variant = [kernel.width, UNKNOWN_CODES[kernel.unknown], kernel.band ?? -1, limit];
  for (let from = 0; from < tiles.length; from += TILE_SIZE * TILES_AT_ONCE) {
    const part = tiles.subarray(from, from + TILE_SIZE * TILES_AT_ONCE);
    new Uint32Array(buffer, tilesAt).set(part);
    const count = simd.findHits(arraysAt, step, ...variant, tilesAt, part.length / TILE_SIZE, recordsAt);
    yield new Int32Array(buffer, recordsAt, recordSize(CPU_TILE) * count);
  }
}
