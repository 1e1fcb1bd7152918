import { withRoom } from '../sequences/arrays.js';
import { UNKNOWN_BASE } from '../sequences/packed.js';

/** The code of a deleted base. */
export const GAP = UNKNOWN_BASE + 1;

export interface Alignment {
  /** For each position of the target, the base opposite it or `GAP`. */
  bases: Uint8Array;
  /** Bases inserted before a position of the target, or before its length for those at the end. */
  insertions: Map<number, number[]>;
}

const FAR = 0x7fff;
let costs = new Uint16Array(0);

/**
 * An alignment of least edits, given their number. Of equal ones it takes that with its gaps furthest to the left, so
 * that all members place the same indel of a homopolymer at the same position.
 */
export function alignTo(target: Uint8Array, bases: Uint8Array, distance: number, wildcard: boolean): Alignment {
  // Only the diagonals within `distance` of the main one, with a margin of FAR on either side.
  const width = 2 * distance + 3;
  const cell = (row: number, column: number): number => row * width + column - row + distance + 1;
  const mismatch = (row: number, column: number): number => {
    const [a, b] = [target[row - 1], bases[column - 1]];
    return a === b || (wildcard && (a === UNKNOWN_BASE || b === UNKNOWN_BASE)) ? 0 : 1;
  };
  costs = withRoom(costs, (target.length + 1) * width, 0).fill(FAR, 0, (target.length + 1) * width);
  for (let row = 0; row <= target.length; row++) {
    for (let column = Math.max(0, row - distance); column <= Math.min(bases.length, row + distance); column++) {
      const at = cell(row, column);
      costs[at] =
        row === 0 || column === 0
          ? row + column
          : Math.min(costs[at - width] + mismatch(row, column), costs[at - width + 1] + 1, costs[at - 1] + 1);
    }
  }
  const alignment: Alignment = { bases: new Uint8Array(target.length), insertions: new Map() };
  for (let row = target.length, column = bases.length; row > 0 || column > 0; ) {
    const at = cell(row, column);
    if (row > 0 && column > 0 && costs[at] === costs[at - width] + mismatch(row, column)) {
      alignment.bases[--row] = bases[--column];
    } else if (row > 0 && costs[at] === costs[at - width + 1] + 1) alignment.bases[--row] = GAP;
    else alignment.insertions.set(row, [bases[--column], ...(alignment.insertions.get(row) ?? [])]);
  }
  return alignment;
}
