import { editCost } from '../bulk/edit-cost.js';

const UNIT_COSTS = { insert: 1, remove: 1, replace: 1 };
/** By letter, the places of the piece that have it. All 0 between calls. */
const places = new Int32Array(128);

/** The fewest edits that turn `piece` into some stretch of `whole`. Up to 32 bases, by Myers' bit vectors. */
export function editsToFit(piece: string, whole: string): number {
  const { length } = piece;
  if (length === 0 || length > 32) return editCost(piece, whole, UNIT_COSTS, true);
  for (let at = 0; at < length; at++) places[piece.charCodeAt(at)] |= 1 << at;
  // Bit i says that, in this column of the table of costs, row i + 1 is one more or one less than the row above.
  let rises = -1;
  let falls = 0;
  let edits = length;
  let fewest = length;
  for (let at = 0; at < whole.length; at++) {
    const equal = places[whole.charCodeAt(at)];
    const asDiagonal = (((equal & rises) + rises) ^ rises) | equal | falls;
    const risesAcross = falls | ~(asDiagonal | rises);
    const fallsAcross = rises & asDiagonal;
    edits += ((risesAcross >>> (length - 1)) & 1) - ((fallsAcross >>> (length - 1)) & 1);
    fewest = Math.min(fewest, edits);
    falls = (risesAcross << 1) & asDiagonal;
    rises = (fallsAcross << 1) | ~((risesAcross << 1) | asDiagonal);
  }
  for (let at = 0; at < length; at++) places[piece.charCodeAt(at)] = 0;
  return fewest;
}
