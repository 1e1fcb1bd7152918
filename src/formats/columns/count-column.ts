import { type Data, makeData, Uint64 } from 'apache-arrow';
import type { Counts } from '../../sequences/packed.js';

export function countColumn(counts: Counts): Data {
  const halves = new Uint32Array(2 * counts.length);
  for (let row = 0; row < counts.length; row++) {
    halves[2 * row] = counts[row];
    halves[2 * row + 1] = counts[row] / 2 ** 32;
  }
  return makeData({ type: new Uint64(), length: counts.length, data: new BigUint64Array(halves.buffer) });
}
