import type { SeedDesign } from './seed.js';
import { cutSegments, seedOf } from './segments.js';

const MAX_INTACT = 16;

/**
 * Seeds that survive any `errors` substitutions, up to `maxPasses` of them.
 *
 * The positions are cut into segments, and those into parts. If part i tolerates e(i) errors and the e(i) + 1 add up
 * to `errors` + 1, some part has no more errors than it tolerates. That part has e(i) + `intact` segments, so `intact` of
 * them have no error, and each choice of that many is a seed. One part gives the fewest false meetings for its number
 * of segments; several give far fewer passes. For 3 errors: 4 passes on a quarter of the positions, 6 on a third, 8 on 3/8.
 */
export function* hammingDesigns(chances: Float64Array, errors: number, maxPasses: () => number): Generator<SeedDesign> {
  const mostIntact = Math.min(errors === 0 ? 1 : MAX_INTACT, chances.length - errors);
  for (let intact = 1; intact <= mostIntact && errors + intact <= maxPasses(); intact++) {
    // With one intact segment, every number of parts gives the same seeds.
    for (let partCount = 1; partCount <= (intact === 1 ? 1 : Math.max(1, errors)); partCount++) {
      const partSizes = Array.from(
        { length: partCount },
        (_, part) => Math.floor((errors + 1 + part) / partCount) - 1 + intact,
      );
      const segmentCount = partSizes.reduce((sum, size) => sum + size);
      if (segmentCount > chances.length) break;
      const passCount = partSizes.reduce((sum, size) => sum + sumOfProducts(new Array(size).fill(1), intact), 0);
      if (passCount > maxPasses()) continue;
      const segments = cutSegments(chances, segmentCount);
      const parts = partSizes.map((size) => segments.splice(0, size));
      yield {
        passCount,
        meetings: parts.reduce(
          (sum, part) =>
            sum +
            sumOfProducts(
              part.map((segment) => segment.chance),
              intact,
            ),
          0,
        ),
        list: () =>
          parts.flatMap((part) => [...choices(part, intact)].map(seedOf)).map((seed) => ({ left: seed, right: seed })),
      };
    }
  }
}

/** The sum, over every choice of `count` values, of their product. */
function sumOfProducts(values: number[], count: number): number {
  const sums = new Float64Array(count + 1);
  sums[0] = 1;
  for (const value of values) for (let taken = count; taken > 0; taken--) sums[taken] += sums[taken - 1] * value;
  return sums[count];
}

function* choices<Item>(items: Item[], count: number): Generator<Item[]> {
  if (count === 0) yield [];
  for (let first = 0; count > 0 && first + count <= items.length; first++) {
    for (const rest of choices(items.slice(first + 1), count - 1)) yield [items[first], ...rest];
  }
}
