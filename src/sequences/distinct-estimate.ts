import { mixHash } from './bits.js';
import { lengthOf, type SequenceSet, startOf, widthOf } from './packed.js';

const REGISTER_BITS = 12;
const REGISTERS = 1 << REGISTER_BITS;

/** A HyperLogLog count of distinct sequences, good to a few percent. It only decides when a sort is worth its time. */
export class DistinctEstimate {
  private readonly registers = new Uint8Array(REGISTERS);

  /** Adds the entries of `list` from index `from` on. */
  add(list: SequenceSet, from: number): void {
    const { planes, unknown, groups, size } = list;
    const { registers } = this;
    for (let index = from; index < size; index++) {
      const length = lengthOf(list, index);
      let hash = mixHash(length, groups ? groups[index] << 11 : 0);
      for (let word = startOf(list, index), end = word + widthOf(length); word < end; word++) {
        hash = mixHash(mixHash(hash, planes[2 * word]), planes[2 * word + 1]);
        if (unknown && unknown[word] !== 0) hash = mixHash(hash, unknown[word]);
      }
      hash = mixHash(hash, 0);
      const register = hash & (REGISTERS - 1);
      const zeros = Math.clz32(hash | (REGISTERS - 1)) + 1;
      if (zeros > registers[register]) registers[register] = zeros;
    }
  }

  value(): number {
    let sum = 0;
    let untouched = 0;
    for (let register = 0; register < REGISTERS; register++) {
      sum += 1 / (1 << this.registers[register]);
      if (this.registers[register] === 0) untouched++;
    }
    const raw = (0.7213 * REGISTERS * REGISTERS) / sum;
    return raw < 2.5 * REGISTERS && untouched > 0 ? REGISTERS * Math.log(REGISTERS / untouched) : raw;
  }
}
