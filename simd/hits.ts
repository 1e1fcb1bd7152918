// Tiles of one row to hit records, both as src/search/device.ts lays them out.

import { hammingMask, plainHammingMask } from './hamming';
import { levenshteinMask } from './levenshtein';

const TILE_BYTES: i32 = 16;
const RECORD_BYTES: i32 = 16;

/**
 * Computes `count` tiles over the arrays of `loadRows`, and returns the number of records. `band` is the limit under
 * Levenshtein, and -1 under Hamming.
 */
export function findHits(
  arrays: i32,
  step: i32,
  width: i32,
  unknown: i32,
  band: i32,
  limit: i32,
  tiles: i32,
  count: i32,
  records: i32,
): i32 {
  let next = records;
  for (let tile = tiles; tile < tiles + count * TILE_BYTES; tile += TILE_BYTES) {
    const row = load<i32>(tile);
    const end = load<i32>(tile, 8);
    for (let first = load<i32>(tile, 4); first < end; first += 32) {
      const own = arrays + 4 * row;
      const others = arrays + 4 * first;
      const columns = min(32, end - first);
      let mask: i32;
      if (band >= 0) mask = levenshteinMask(own, others, columns, step, band, unknown);
      else if (width === 1 && unknown === 0) mask = plainHammingMask(own, others, columns, step, limit);
      else mask = hammingMask(own, others, columns, step, limit, width, unknown);
      mask &= -1 >>> (32 - columns);
      store<i32>(next, mask);
      store<i32>(next, row, 4);
      store<i32>(next, first, 8);
      next += RECORD_BYTES * i32(mask !== 0);
    }
  }
  return i32((next - records) / RECORD_BYTES);
}
