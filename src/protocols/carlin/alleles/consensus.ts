import type { TargetArray } from '../array.js';
import type { Columns } from './columns.js';
import { CHANGE, motifChanges } from './motif-changes.js';

/** An alignment, with what a consensus compares. */
export interface Shape {
  columns: Columns;
  /** The number of columns, and the change to each motif. */
  pattern: string;
  /** Whether the prefix or the postfix is wholly deleted. */
  lacksEnd: boolean;
}

export function shapeOf(array: TargetArray, columns: Columns): Shape {
  const changes = motifChanges(array, columns);
  const lacksEnd = changes[0] === CHANGE.whollyDeleted || changes.at(-1) === CHANGE.whollyDeleted;
  return { columns, pattern: String.fromCharCode(columns.length, ...changes), lacksEnd };
}

/**
 * The commonest letter of each column, among the shapes of the pattern that has more than half of the votes. A tie
 * goes to the letter of the commonest shape.
 */
export function consensus(votes: Map<Shape, number>): Shape | undefined {
  if (votes.size === 1) return votes.keys().next().value;
  const byPattern = new Map<string, number>();
  let all = 0;
  for (const [{ pattern }, weight] of votes) {
    byPattern.set(pattern, (byPattern.get(pattern) ?? 0) + weight);
    all += weight;
  }
  const members = [...votes]
    .filter(([{ pattern }]) => 2 * (byPattern.get(pattern) ?? 0) > all)
    .sort(([a, ofA], [b, ofB]) => ofB - ofA || (a.columns < b.columns ? -1 : 1));
  if (members.length === 0) return undefined;
  const [leader, lead] = members[0];
  if (2 * lead >= (byPattern.get(leader.pattern) ?? 0)) return leader;
  const letters = Array.from(leader.columns, (_, column) => {
    const weights = new Map<string, number>();
    for (const [{ columns }, weight] of members)
      weights.set(columns[column], (weights.get(columns[column]) ?? 0) + weight);
    return [...weights].reduce((best, other) => (other[1] > best[1] ? other : best))[0];
  });
  return { ...leader, columns: letters.join('') };
}
