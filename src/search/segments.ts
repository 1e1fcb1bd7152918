import { lowBits } from '../sequences/bits.js';
import type { Seed } from './seed.js';

export interface Segment {
  from: number;
  to: number;
  /** That two unrelated rows agree on all of it. */
  chance: number;
}

/**
 * Cuts the positions into consecutive segments of about equal information, none of them empty. `chances` gives, for each
 * position, the chance that two unrelated rows agree there, so a constant spacer counts for nothing.
 */
export function cutSegments(chances: Float64Array, count: number): Segment[] {
  const information = chances.map((chance) => 1e-3 - Math.log(Math.max(chance, 1e-3)));
  let left = information.reduce((sum, bits) => sum + bits);
  const segments: Segment[] = [];
  for (let from = 0; segments.length < count; ) {
    const remaining = count - segments.length;
    let to = from + 1;
    let taken = information[from];
    while (to + remaining <= chances.length && (remaining === 1 || taken + information[to] / 2 < left / remaining)) {
      taken += information[to++];
    }
    segments.push({ from, to, chance: chances.subarray(from, to).reduce((all, chance) => all * chance) });
    left -= taken;
    from = to;
  }
  return segments;
}

/** The positions of segments in ascending order, in as few pieces as a greedy choice gives. */
export function seedOf(segments: Segment[]): Seed {
  const seed: Seed = [];
  for (const { from, to } of segments) {
    for (let position = from; position < to; ) {
      const last = seed.at(-1);
      const piece = last && position < last.offset + 32 ? last : { offset: position, mask: 0 };
      if (piece !== last) seed.push(piece);
      piece.mask |= lowBits(to - piece.offset) & ~lowBits(position - piece.offset);
      position = piece.offset + 32;
    }
  }
  return seed;
}
