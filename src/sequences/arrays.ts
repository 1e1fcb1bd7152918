import { withHugePages } from './pages.js';

type NumberArray = Uint8Array | Uint16Array | Uint32Array | Int32Array | Float64Array;

/** A zeroed array of the same type as `model`. */
export function arrayLike<Array extends NumberArray>(model: Array, length: number): Array {
  return withHugePages(new (model.constructor as new (length: number) => Array)(length));
}

/** The same in memory that threads can share. */
export function sharedLike<Array extends NumberArray>(model: Array, length: number): Array {
  const Type = model.constructor as new (buffer: SharedArrayBuffer) => Array;
  return withHugePages(new Type(new SharedArrayBuffer(model.BYTES_PER_ELEMENT * length)));
}

/** `array` if it is in shared memory, and otherwise a copy there. */
export function inSharedMemory<Array extends NumberArray>(array: Array): Array {
  if (array.buffer instanceof SharedArrayBuffer) return array;
  const copy = sharedLike(array, array.length);
  copy.set(array);
  return copy;
}

/**
 * `array` if it holds `needed` elements, else a larger one with its first `used`. Growth is steep because pages that
 * are never written take no memory, while each copy does.
 */
export function withRoom<Array extends NumberArray>(array: Array, needed: number, used: number): Array {
  if (needed <= array.length) return array;
  const factor = array.length < 2 ** 25 ? 4 : 2;
  const larger = arrayLike(array, Math.max(needed, Math.min(factor * array.length, 2 ** 31 - 1)));
  larger.set(array.subarray(0, used));
  return larger;
}

/** The numbers from `from` up to `from + size`. */
export function range(size: number, from = 0): Uint32Array {
  const numbers = withHugePages(new Uint32Array(size));
  for (let index = 0; index < size; index++) numbers[index] = from + index;
  return numbers;
}

/** The numbers below `size` that pass. A typed array's own `filter` collects them in the heap, which millions outgrow. */
export function indicesWhere(size: number, passes: (index: number) => boolean): Uint32Array {
  const indices = withHugePages(new Uint32Array(size));
  let count = 0;
  for (let index = 0; index < size; index++) if (passes(index)) indices[count++] = index;
  return indices.subarray(0, count);
}

/** `values[indices[i]]` for each i. */
export function take<Array extends NumberArray>(values: Array, indices: Uint32Array): Array {
  const taken = arrayLike(values, indices.length);
  for (let index = 0; index < indices.length; index++) taken[index] = values[indices[index]];
  return taken;
}

/** The position of each value in a permutation. */
export function invert(order: Uint32Array): Uint32Array {
  const positions = arrayLike(order, order.length);
  for (let position = 0; position < order.length; position++) positions[order[position]] = position;
  return positions;
}

/** Turns counts into the offsets at which each one's run starts, in place, and returns the total. */
export function countsToOffsets(counts: Uint32Array | Int32Array, length = counts.length): number {
  let total = 0;
  for (let index = 0; index < length; index++) {
    const count = counts[index];
    counts[index] = total;
    total += count;
  }
  return total;
}
