import { type KernelInput, TILE_SIZE, wordSize } from '../search/device.js';
import { countBits } from '../sequences/bits.js';
import { hammingDistance, INCOMPARABLE, type Measure } from '../sequences/distance.js';
import { editDistance } from '../sequences/edit-distance.js';

const RECORD_SIZE = 4;

/** Hit records for rows of one word without N, which is most work. */
export function hammingHits({ words }: KernelInput, limit: number, tiles: Uint32Array): Int32Array {
  const records = new Int32Array((tiles.length / TILE_SIZE) * RECORD_SIZE);
  let used = 0;
  for (let at = 0; at < tiles.length; at += TILE_SIZE) {
    const row = tiles[at] | 0;
    const first = tiles[at + 1] | 0;
    const low = words[2 * row];
    const high = words[2 * row + 1];
    let mask = 0;
    for (let column = (tiles[at + 2] | 0) - 1; column >= first; column--) {
      const distance = countBits((low ^ words[2 * column]) | (high ^ words[2 * column + 1]));
      mask = (mask << 1) | ((distance - limit - 1) >>> 31);
    }
    records[used] = mask;
    records[used + 1] = row;
    records[used + 2] = first;
    if (mask !== 0) used += RECORD_SIZE;
  }
  return records.subarray(0, used);
}

export function pairHits(input: KernelInput, limit: number, tiles: Uint32Array): Int32Array {
  const distance = pairDistance(input, limit);
  const records = new Int32Array((tiles.length / TILE_SIZE) * RECORD_SIZE);
  let used = 0;
  for (let at = 0; at < tiles.length; at += TILE_SIZE) {
    let mask = 0;
    for (let column = tiles[at + 2] - 1; column >= tiles[at + 1]; column--) {
      mask = (mask << 1) | (distance(tiles[at], column) <= limit ? 1 : 0);
    }
    records[used] = mask;
    records[used + 1] = tiles[at];
    records[used + 2] = tiles[at + 1];
    if (mask !== 0) used += RECORD_SIZE;
  }
  return records.subarray(0, used);
}

const splitInputs = new WeakMap<KernelInput, { planes: Int32Array; unknown: Int32Array | null }>();

/** The distance between two rows, exact up to `limit`. */
export function pairDistance(input: KernelInput, limit: number): Measure {
  const { kernel, words } = input;
  const { width } = kernel;
  const rows = splitInputs.get(input) ?? splitPlanes(input);
  splitInputs.set(input, rows);
  const wildcard = kernel.unknown === 'wildcard';
  if (!kernel.ragged) return (a, b) => hammingDistance(rows, a * width, rows, b * width, width, wildcard);
  return (a, b) => {
    const length = words[4 * a * width + 3];
    const otherLength = words[4 * b * width + 3];
    const substitutions =
      length === otherLength ? hammingDistance(rows, a * width, rows, b * width, width, wildcard) : INCOMPARABLE;
    if (kernel.metric === 'hamming' || substitutions <= 2) return substitutions;
    return editDistance(rows, a * width, length, rows, b * width, otherLength, wildcard, limit);
  };
}

function splitPlanes({ kernel, words }: KernelInput): { planes: Int32Array; unknown: Int32Array | null } {
  if (wordSize(kernel) === 2) return { planes: words, unknown: null };
  const planes = new Int32Array(words.length / 2);
  const unknown = kernel.unknown === 'none' ? null : new Int32Array(words.length / 4);
  for (let word = 0; word < words.length / 4; word++) {
    planes[2 * word] = words[4 * word];
    planes[2 * word + 1] = words[4 * word + 1];
    if (unknown) unknown[word] = words[4 * word + 2];
  }
  return { planes, unknown };
}
