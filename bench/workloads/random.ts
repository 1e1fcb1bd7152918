/** Seeded random numbers from a hashed 64-bit counter, so that even the largest table never sees the stream repeat. */
export class Random {
  #low = 0;
  #high: number;

  constructor(seed: number) {
    this.#high = mix(seed + 1);
  }

  /** In [0, 1). */
  uniform(): number {
    this.#low = (this.#low + 0x9e3779b9) | 0;
    if (this.#low === 0) this.#high = mix(this.#high + 1);
    return (mix(mix(this.#low) ^ this.#high) >>> 0) / 2 ** 32;
  }

  /** A whole number in [0, limit). */
  below(limit: number): number {
    return Math.floor(this.uniform() * limit);
  }

  /** Standard normal, by Marsaglia's polar method. */
  normal(): number {
    for (;;) {
      const [x, y] = [2 * this.uniform() - 1, 2 * this.uniform() - 1];
      const square = x * x + y * y;
      if (square > 0 && square < 1) return x * Math.sqrt((-2 * Math.log(square)) / square);
    }
  }
}

export function mix(value: number): number {
  const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}
