import { type Packed, startOf } from './packed.js';

/** How often each of A, C, G and T stands at each of the first `length` positions of the sequences `ids`. N counts as A. */
export function baseFrequencies(packed: Packed, ids: Uint32Array, length: number): Float64Array {
  const { planes } = packed;
  const frequencies = new Float64Array(4 * length);
  const share = 1 / ids.length;
  for (let index = 0; index < ids.length; index++) {
    const start = startOf(packed, ids[index]);
    for (let position = 0; position < length; position++) {
      const at = 2 * (start + (position >>> 5));
      frequencies[4 * position + ((planes[at] >>> position) & 1) + 2 * ((planes[at + 1] >>> position) & 1)] += share;
    }
  }
  return frequencies;
}

/** The chance, at each position, that a sequence of one population and one of another have the same base. */
export function agreementChances(left: Float64Array, right: Float64Array): Float64Array {
  const chances = new Float64Array(left.length / 4);
  for (let index = 0; index < left.length; index++) chances[index >>> 2] += left[index] * right[index];
  return chances;
}

/** Up to `count` evenly spaced indices below `size`. */
export function evenSample(size: number, count: number): Uint32Array {
  const sample = new Uint32Array(Math.min(size, count));
  for (let index = 0; index < sample.length; index++) sample[index] = ((index + 0.5) * size) / sample.length;
  return sample;
}
