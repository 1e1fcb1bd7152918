import { range } from './arrays.js';
import { lowBits } from './bits.js';
import { type FillKeys, type Sorted, sortByKeys } from './key-sort.js';
import { lengthOf, type Packed, startOf, widthOf } from './packed.js';
import { withHugePages } from './pages.js';

/** Moves bit i of `count` bits to bit `gap * (count - 1 - i)`, so that the first base is the most significant digit. */
function spreadTable(count: number, gap: number): Int32Array {
  const table = new Int32Array(1 << count);
  for (let bits = 1; bits < table.length; bits++) {
    table[bits] = table[bits & (bits - 1)] | (1 << (gap * (count - 32 + Math.clz32(bits & -bits))));
  }
  return table;
}
const SPREAD_BY_2 = spreadTable(8, 2);
const SPREAD_BY_3 = spreadTable(10, 3);

/** Sorts sequences by group, then by the bytes of their normal form. */
export function sortByBytes(packed: Packed, groups: Uint32Array | null): Sorted {
  return sortByKeys(packed.size, byteKeys(packed, groups));
}

/** Each sequence's most significant sort key. */
export function firstKeys(packed: Packed, groups: Uint32Array | null): Int32Array {
  const keys = withHugePages(new Int32Array(packed.size));
  const fill = byteKeys(packed, groups);
  const step = 4096;
  for (let from = 0; from < keys.length; from += step) {
    const size = Math.min(step, keys.length - from);
    fill(0, range(size, from), keys.subarray(from), 0, size);
  }
  return keys;
}

function byteKeys(packed: Packed, groups: Uint32Array | null): FillKeys {
  const fillBases = packed.ragged || packed.unknown ? anyBaseKeys(packed) : knownBaseKeys(packed);
  return groups ? afterGroups(groups, fillBases) : fillBases;
}

/** Puts a level with the group number before the levels of `fill`. */
export function afterGroups(groups: Uint32Array, fill: FillKeys): FillKeys {
  return (level, order, keys, from, to) => {
    if (level > 0) return fill(level - 1, order, keys, from, to);
    for (let index = from; index < to; index++) keys[index] = groups[order[index]];
    return true;
  };
}

/** Sixteen bases to a key, where all sequences have one length and no N. */
function knownBaseKeys({ planes, maxLength }: Packed): FillKeys {
  const stride = 2 * widthOf(maxLength);
  return (level, order, keys, from, to) => {
    const offset = level & ~1;
    const shift = 16 * (level & 1);
    const goesOn = 16 * (level + 1) < maxLength;
    const spread = SPREAD_BY_2;
    for (let index = from; index < to; index++) {
      const at = order[index] * stride + offset;
      const low = planes[at] >> shift;
      const high = planes[at + 1] >> shift;
      const first = spread[low & 255] | (spread[high & 255] << 1);
      keys[index] = (first << 16) | spread[(low >> 8) & 255] | (spread[(high >> 8) & 255] << 1);
    }
    return goesOn;
  };
}

/** Ten bases to a key, as digits: past the end 0, A 1, C 2, G 3, N 4, T 5. */
function anyBaseKeys(packed: Packed): FillKeys {
  const { planes, unknown } = packed;
  return (level, order, keys, from, to) => {
    const position = 10 * level;
    const shift = position & 31;
    let longest = 0;
    for (let index = from; index < to; index++) {
      const row = order[index];
      const left = lengthOf(packed, row) - position;
      if (left > longest) longest = left;
      if (left <= 0) {
        keys[index] = 0;
        continue;
      }
      const word = startOf(packed, row) + (position >>> 5);
      let low = planes[2 * word] >>> shift;
      let high = planes[2 * word + 1] >>> shift;
      let missing = unknown ? unknown[word] >>> shift : 0;
      if (shift > 22 && left > 32 - shift) {
        low |= planes[2 * word + 2] << (32 - shift);
        high |= planes[2 * word + 3] << (32 - shift);
        if (unknown) missing |= unknown[word + 1] << (32 - shift);
      }
      keys[index] =
        SPREAD_BY_3[lowBits(left) & 1023] +
        SPREAD_BY_3[low & 1023] +
        2 * SPREAD_BY_3[high & 1023] +
        SPREAD_BY_3[low & high & 1023] +
        3 * SPREAD_BY_3[missing & 1023];
    }
    return longest >= 10;
  };
}
