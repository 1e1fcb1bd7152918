import { type KernelInput, TILE_SIZE, wordSize } from '../search/device.js';
import { type Measure, type Metric, measureOneStrand } from '../sequences/distance.js';
import { MAX_LENGTH, type Packed } from '../sequences/packed.js';

/** The hit records of tiles of one row, a pair at a time. It serves every kernel. */
export function plainHits(input: KernelInput, limit: number, tiles: Uint32Array): Int32Array {
  const substitutions = pairDistance(input, 'hamming', limit);
  const edits = input.kernel.metric === 'levenshtein' ? pairDistance(input, 'levenshtein', limit) : null;
  // Substitutions alone explain most hits, at a small part of the cost.
  const isWithin = (a: number, b: number): boolean =>
    substitutions(a, b) <= limit || (edits !== null && edits(a, b) <= limit);
  const records: number[] = [];
  for (let at = 0; at < tiles.length; at += TILE_SIZE) {
    for (let first = tiles[at + 1]; first < tiles[at + 2]; first += 32) {
      let mask = 0;
      for (let column = Math.min(tiles[at + 2], first + 32) - 1; column >= first; column--) {
        mask = (mask << 1) | (isWithin(tiles[at], column) ? 1 : 0);
      }
      if (mask !== 0) records.push(mask, tiles[at], first, 0);
    }
  }
  return Int32Array.from(records);
}

/** The distance in every cell of tiles of one row. */
export function plainDistances(input: KernelInput, tiles: Uint32Array, cellCount: number): Uint32Array {
  const distance = pairDistance(input, input.kernel.metric, MAX_LENGTH);
  const cells = new Uint32Array(cellCount);
  for (let at = 0; at < tiles.length; at += TILE_SIZE) {
    for (let column = tiles[at + 1], cell = tiles[at + 3]; column < tiles[at + 2]; column++) {
      cells[cell++] = distance(tiles[at], column);
    }
  }
  return cells;
}

const unpackedInputs = new WeakMap<KernelInput, Packed>();

/** The distance between two rows, exact up to `limit`. */
function pairDistance(input: KernelInput, metric: Metric, limit: number): Measure {
  const rows = unpackedInputs.get(input) ?? asPacked(input);
  unpackedInputs.set(input, rows);
  return measureOneStrand(rows, rows, { metric, wildcard: input.kernel.unknown === 'wildcard' }, limit);
}

function asPacked({ kernel, words }: KernelInput): Packed {
  const size = words.length / (kernel.width * wordSize(kernel));
  const rows: Packed = { size, planes: words, unknown: null, maxLength: 32 * kernel.width, ragged: null };
  if (wordSize(kernel) === 2) return rows;
  rows.planes = new Int32Array(words.length / 2);
  if (kernel.unknown !== 'none') rows.unknown = new Int32Array(words.length / 4);
  for (let word = 0; word < words.length / 4; word++) {
    rows.planes[2 * word] = words[4 * word];
    rows.planes[2 * word + 1] = words[4 * word + 1];
    if (rows.unknown) rows.unknown[word] = words[4 * word + 2];
  }
  if (!kernel.ragged) return rows;
  rows.ragged = { lengths: new Uint16Array(size), starts: new Uint32Array(size) };
  for (let row = 0; row < size; row++) {
    rows.ragged.starts[row] = row * kernel.width;
    rows.ragged.lengths[row] = words[4 * row * kernel.width + 3];
  }
  return rows;
}
