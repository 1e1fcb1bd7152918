import type { ShardPlan, StoredJoin } from './shard-plan.js';

/** Which rows of a block a piece takes, by the hash of their seed. */
export type Selection =
  | { kind: 'all' }
  | { kind: 'slice'; slice: number; slices: number; except: number[] }
  /** Every `slabs`-th row of one bucket. */
  | { kind: 'slab'; hash: number; slab: number; slabs: number };

/** Some passes of a join over some of its rows. Each pair of rows that a pass brings together is in exactly one piece. */
export interface Piece {
  join: StoredJoin;
  /** The passes from `from` up to `to`. */
  from: number;
  to: number;
  left: Selection;
  /** Absent where the left rows are compared with each other. */
  right?: Selection;
  cost: number;
}

/** Deals the pieces in order, each to the shard with the least work so far, and keeps those of one shard. */
export function piecesOf({ joins, shards }: ShardPlan, shard: number): Piece[] {
  const shardCost = joins.reduce((sum, { cost }) => sum + cost, 0) / shards;
  const loads = new Array<number>(shards).fill(0);
  const own: Piece[] = [];
  for (const join of joins) {
    for (const piece of join.slices === 1 ? runsOfPasses(join, shardCost) : slicesOfPasses(join)) {
      const idlest = loads.indexOf(Math.min(...loads));
      // Even an empty piece has to read its block.
      loads[idlest] += piece.cost + 1;
      if (idlest === shard) own.push(piece);
    }
  }
  return own;
}

function* runsOfPasses(join: StoredJoin, shardCost: number): Generator<Piece> {
  const passCost = join.cost / join.passes.length;
  const step = passCost > 0 ? Math.max(1, Math.round(shardCost / passCost)) : join.passes.length;
  const left: Selection = { kind: 'all' };
  for (let from = 0; from < join.passes.length; from += step) {
    const to = Math.min(join.passes.length, from + step);
    yield { join, from, to, left, right: join.left === join.right ? undefined : left, cost: (to - from) * passCost };
  }
}

function* slicesOfPasses(join: StoredJoin): Generator<Piece> {
  const { slices } = join;
  const passCost = join.cost / join.passes.length;
  for (const [from, { giants, right: shifted }] of join.passes.entries()) {
    const pass = { join, from, to: from + 1 };
    const oneSided = join.left === join.right && !shifted;
    for (const { hash, share } of giants) {
      // About two pairs of slabs for each slice that the bucket would fill.
      const slabs = Math.ceil(2 * Math.sqrt(share * slices));
      const slab = (index: number): Selection => ({ kind: 'slab', hash, slab: index, slabs });
      for (let first = 0; first < slabs; first++) {
        for (let second = oneSided ? first : 0; second < slabs; second++) {
          const right = oneSided && second === first ? undefined : slab(second);
          const cost = ((oneSided && right ? 2 : 1) * share * passCost) / slabs ** 2;
          yield { ...pass, left: slab(first), right, cost };
        }
      }
    }
    const except = giants.map(({ hash }) => hash);
    const cost = (Math.max(0, 1 - giants.reduce((sum, { share }) => sum + share, 0)) * passCost) / slices;
    for (let slice = 0; slice < slices; slice++) {
      const left: Selection = { kind: 'slice', slice, slices, except };
      yield { ...pass, left, right: oneSided ? undefined : left, cost };
    }
  }
}
