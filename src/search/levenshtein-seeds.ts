import type { SeedDesign, SeedPair } from './seed.js';
import { cutSegments, type Segment, seedOf } from './segments.js';

/** A segment of the left row, and how far along the right row it is found. */
interface Placement {
  segment: Segment;
  shift: number;
}

/**
 * Seeds that survive any `errors` edits between a left row of `chances.length` bases and a right one of `rightLength`.
 *
 * Cut the left row into `errors` + `intact` segments, and charge each insertion to the segment that follows it. Going
 * along them, take a segment whenever the segments so far outnumber their edits by more than ever before. That happens
 * at least `intact` times. Each of those has no edit, and the segments skipped before it have as many edits as they are
 * many, which bounds the change of shift. Each such choice of segments and shifts is one pass.
 *
 * Without `rightLength`, a block is joined with itself and each pair is tried both ways round. In one of them the first
 * indel shifts forward, and a backward shift of s then takes 2 (s + 1) edits in all.
 */
export function* levenshteinDesigns(
  chances: Float64Array,
  rightLength: number | undefined,
  errors: number,
  maxPasses: () => number,
): Generator<SeedDesign> {
  const leastShift = rightLength === undefined ? Math.min(0, 1 - errors / 2) : -errors;
  for (let intact = 1; errors + intact <= chances.length; intact++) {
    const segments = cutSegments(chances, errors + intact);
    const passes: Placement[][] = [];
    for (const placements of place(segments, intact, 0, errors, rightLength ?? chances.length)) {
      if (placements.some(({ shift }) => shift < leastShift)) continue;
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
    const left = errors - skipped;
    for (let next = shift - skipped; next <= shift + skipped; next++) {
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
  const shifts = [...new Set(placements.map(({ shift }) => shift))];
  const seeds = shifts.map((wanted) =>
    seedOf(placements.filter(({ shift }) => shift === wanted).map(({ segment }) => segment)),
  );
  const left = seeds.flat();
  if (shifts.every((shift) => shift === 0)) return { left, right: left };
  return {
    left,
    right: seeds.flatMap((seed, index) => seed.map(({ offset, mask }) => ({ offset: offset + shifts[index], mask }))),
  };
}
