/** The threads of one search, as one of them sees them. All go through the same plans, in the same order. */
export interface Team {
  index: number;
  count: number;
  /** Whether this thread is the first to come to the next piece of work that only one is to do. */
  claim(): boolean;
}

export const ALONE: Team = { index: 0, count: 1, claim: () => true };

/** `claimed` is one number in shared memory, which starts at 0. */
export function joinTeam(index: number, count: number, claimed: Int32Array): Team {
  let next = 0;
  return { index, count, claim: () => Atomics.compareExchange(claimed, 0, next, next + 1) === next++ };
}

/** Up to this many shares of a pass, hashing every row for each of them costs little beside the rest. */
const CHEAP_SHARES = 4;

/** A thread's share of a large pass, in parts that it takes one after another in the same memory. */
export function sharesOf(team: Team): Team[] {
  const parts = team.count === 1 ? 1 : Math.max(1, Math.floor(CHEAP_SHARES / team.count));
  return Array.from({ length: parts }, (_, part) => ({
    ...team,
    index: team.index * parts + part,
    count: team.count * parts,
  }));
}
