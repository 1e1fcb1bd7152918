import type { DistanceRules } from '../sequences/distance.js';
import { widthOf } from '../sequences/packed.js';
import { reverseComplements } from '../sequences/strands.js';
import type { Block } from './blocks.js';
import { type Kernel, MAX_BAND } from './device.js';

export interface SearchRules extends DistanceRules {
  distance: number;
}

/** Every row of `left` against every row of `right`; where they are one block, each pair of its rows. */
export interface Join {
  left: Block;
  right: Block;
}

/** The pairs of blocks that can hold neighbours: within `lefts`, or between them and `rights`. */
export function listJoins(lefts: Block[], rights: Block[] | null, rules: SearchRules): Join[] {
  const forward = rights ?? lefts;
  const strands = [forward];
  if (rules.bothStrands) strands.push(forward.map((block) => ({ ...block, ...reverseComplements(block) })));
  const slack = rules.metric === 'levenshtein' ? rules.distance : 0;
  const joins: Join[] = [];
  for (const [index, left] of lefts.entries()) {
    for (const strand of strands) {
      for (let other = rights ? 0 : index; other < strand.length; other++) {
        const right = strand[other];
        if (right.maxLength > left.maxLength + slack) break;
        if (right.maxLength >= left.maxLength - slack) joins.push({ left, right });
      }
    }
  }
  // The largest first: the components that it finds let the others skip most of their buckets.
  return joins.sort((a, b) => b.left.size * b.right.size - a.left.size * a.right.size);
}

/** The kernel for rows of up to `length` bases. Widths are rounded up, so that few variants have to be compiled. */
export function kernelFor(rules: DistanceRules, length: number, hasUnknown: boolean, ragged: boolean): Kernel {
  const width = widthOf(length);
  return {
    metric: rules.metric,
    width: width <= 4 ? Math.max(1, width) : 2 ** Math.ceil(Math.log2(width)),
    unknown: !hasUnknown ? 'none' : rules.wildcard ? 'wildcard' : 'letter',
    ragged,
  };
}

export function kernelOfJoin({ left, right }: Join, rules: SearchRules): Kernel {
  const length = Math.max(left.maxLength, right.maxLength);
  const hasIndels = rules.metric === 'levenshtein';
  const kernel = kernelFor(rules, length, Boolean(left.unknown ?? right.unknown), hasIndels);
  return hasIndels && kernel.width === 1 && rules.distance <= MAX_BAND ? { ...kernel, band: rules.distance } : kernel;
}

/** Calls `visit` with the rows of each group that both sides have. A side without groups belongs to all of them. */
export function forEachSharedGroup(
  left: Pick<Block, 'size' | 'groups'>,
  right: Pick<Block, 'size' | 'groups'>,
  visit: (leftFrom: number, leftTo: number, rightFrom: number, rightTo: number) => void,
): void {
  const { groups: leftGroups } = left;
  const { groups: rightGroups } = right;
  if (!leftGroups || !rightGroups) {
    visit(0, left.size, 0, right.size);
    return;
  }
  for (let leftFrom = 0, rightFrom = 0; leftFrom < left.size; ) {
    const group = leftGroups[leftFrom];
    let leftTo = leftFrom + 1;
    while (leftTo < left.size && leftGroups[leftTo] === group) leftTo++;
    while (rightFrom < right.size && rightGroups[rightFrom] < group) rightFrom++;
    let rightTo = rightFrom;
    while (rightTo < right.size && rightGroups[rightTo] === group) rightTo++;
    if (rightTo > rightFrom) visit(leftFrom, leftTo, rightFrom, rightTo);
    leftFrom = leftTo;
    rightFrom = rightTo;
  }
}

/** The number of pairs that a join stands for. */
export function countPairs({ left, right }: Join): number {
  let pairs = 0;
  forEachSharedGroup(left, right, (leftFrom, leftTo, rightFrom, rightTo) => {
    pairs += (leftTo - leftFrom) * (rightTo - rightFrom);
  });
  return left === right ? (pairs - left.size) / 2 : pairs;
}
