import { lowBits } from '../sequences/bits.js';
import type { Seed, SeedDesign, SeedPair } from './seed.js';

interface Segment {
  from: number;
  to: number;
  /** That two unrelated rows agree on the part of it that a seed reads. */
  chance: number;
}

/** A segment of the left row, and how far along the right row it is found. */
interface Placement {
  segment: Segment;
  shift: number;
}

/**
 * Seeds that survive any `errors` edits between a left row of `chances.length` bases and a right one of `rightLength`.
 *
 * Cut the left row into `errors` + `intact` segments, and charge each insertion to the segment that follows it. At
 * least `intact` segments have no edit, and reappear in the right row at some shift. Take the first `intact` of them:
 * then every segment skipped on the way has an edit, and every change of shift costs as many. Each choice of segments
 * and shifts that fits within `errors` is one pass.
 */
export function* levenshteinDesigns(
  chances: Float64Array,
  rightLength: number,
  errors: number,
  maxPasses: () => number,
): Generator<SeedDesign> {
  for (let intact = 1; errors + intact <= chances.length; intact++) {
    const segments = cut(chances, errors + intact);
    const passes: Placement[][] = [];
    for (const placements of place(segments, intact, 0, errors, rightLength)) {
      if (passes.push(placements) > maxPasses()) return;
    }
    yield {
      passCount: passes.length,
      meetings: passes.reduce((sum, pass) => sum + pass.reduce((all, { segment }) => all * segment.chance, 1), 0),
      list: () => {
        const seeds = passes.map(toSeeds);
        return [
          ...seeds.filter(({ left, right }) => left === right),
          ...seeds.filter(({ left, right }) => left !== right),
        ];
      },
    };
    if (errors === 0) return;
  }
}

/** Consecutive segments of about equal information, none of them empty. */
function cut(chances: Float64Array, count: number): Segment[] {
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

/** Every way to place `intact` more of `segments`, which end where the left row ends, with `errors` edits to spend. */
function* place(
  segments: Segment[],
  intact: number,
  shift: number,
  errors: number,
  rightLength: number,
): Generator<Placement[]> {
  const finalShift = rightLength - segments[segments.length - 1].to;
  for (let skipped = 0; skipped <= errors && skipped + intact <= segments.length; skipped++) {
    const segment = segments[skipped];
    const widest = skipped === 0 ? 0 : errors;
    for (let next = shift - widest; next <= shift + widest; next++) {
      const left = errors - Math.max(skipped, Math.abs(next - shift));
      if (Math.abs(finalShift - next) > left || segment.from + next < 0 || segment.to + next > rightLength) continue;
      if (intact === 1) {
        yield [{ segment, shift: next }];
        continue;
      }
      for (const rest of place(segments.slice(skipped + 1), intact - 1, next, left, rightLength)) {
        yield [{ segment, shift: next }, ...rest];
      }
    }
  }
}

function toSeeds(placements: Placement[]): SeedPair {
  const left: Seed = [];
  const right: Seed = [];
  for (const { segment, shift } of placements) {
    for (let offset = segment.from; offset < segment.to; offset += 32) {
      const mask = lowBits(segment.to - offset);
      left.push({ offset, mask });
      right.push({ offset: offset + shift, mask });
    }
  }
  return { left, right: placements.every(({ shift }) => shift === 0) ? left : right };
}
