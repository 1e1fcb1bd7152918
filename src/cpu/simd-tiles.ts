import { type Kernel, type KernelInput, TILE_SIZE, UNKNOWN_CODES, wordSize } from '../search/device.js';
import { workspace } from '../simd.js';

export const MAX_TILE_COLUMNS = 512;
const TILES_AT_ONCE = 4096;
const RECORD_SIZE = 4;
/** See simd/rows.ts. Each array has room for the columns that the last step reads past the last row. */
const ARRAYS_PER_WORD = 5;
const SPARE_ROWS = 32;

export function hasSimdKernel({ metric, ragged, band }: Kernel): boolean {
  return (metric === 'hamming' ? !ragged : band !== undefined) && workspace() !== null;
}

/** Calls `onHits` with the records of the tiles, in parts. False, with nothing done, where SIMD is not to be had. */
export function simdHits(
  { kernel, words }: KernelInput,
  limit: number,
  tiles: Uint32Array,
  onHits: (records: Int32Array) => void,
): boolean {
  const rows = words.length / (kernel.width * wordSize(kernel));
  const step = 4 * (rows + SPARE_ROWS);
  const mostRecords = TILES_AT_ONCE * (MAX_TILE_COLUMNS / 32) + 1;
  const room = workspace(
    words.byteLength,
    kernel.width * ARRAYS_PER_WORD * step,
    4 * TILE_SIZE * TILES_AT_ONCE,
    4 * RECORD_SIZE * mostRecords,
  );
  if (!room) return false;
  const { simd, buffer } = room;
  const [wordsAt, arraysAt, tilesAt, recordsAt] = room.addresses;
  new Int32Array(buffer, wordsAt).set(words);
  simd.loadRows(wordsAt, rows, kernel.width, wordSize(kernel), arraysAt, step);
  const variant = [kernel.width, UNKNOWN_CODES[kernel.unknown], kernel.band ?? -1, limit];
  for (let from = 0; from < tiles.length; from += TILE_SIZE * TILES_AT_ONCE) {
    const part = tiles.subarray(from, from + TILE_SIZE * TILES_AT_ONCE);
    new Uint32Array(buffer, tilesAt).set(part);
    const count = simd.findHits(arraysAt, step, ...variant, tilesAt, part.length / TILE_SIZE, recordsAt);
    onHits(new Int32Array(buffer, recordsAt, RECORD_SIZE * count));
  }
  return true;
}
