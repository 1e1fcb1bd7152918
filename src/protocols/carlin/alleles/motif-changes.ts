import type { TargetArray } from '../array.js';
import { anchorOf, type Columns, DELETED, isInserted } from './columns.js';

/** What an alignment does to a motif. Where several apply, it is the last. */
export const CHANGE = { none: 0, mismatched: 1, partlyDeleted: 2, whollyDeleted: 3, withInsertion: 4 } as const;

export function motifChanges(array: TargetArray, columns: Columns): number[] {
  const { reference, motifs, motifAt } = array;
  const changes: number[] = motifs.map(() => CHANGE.none);
  const raise = (position: number, change: number): void => {
    changes[motifAt[position]] = Math.max(changes[motifAt[position]], change);
  };
  for (let column = 0, position = 0, deleted = 0; column < columns.length; column++) {
    const code = columns.charCodeAt(column);
    if (isInserted(code)) raise(anchorOf(array, position), CHANGE.withInsertion);
    else if (code === reference.charCodeAt(position++)) deleted = 0;
    else {
      deleted = code === DELETED ? deleted + 1 : 0;
      const { start, end } = motifs[motifAt[position]];
      const deletion = position === end && deleted > end - start ? CHANGE.whollyDeleted : CHANGE.partlyDeleted;
      raise(position, deleted > 0 ? deletion : CHANGE.mismatched);
    }
  }
  return changes;
}

/**
 * Undoes what Cas9 does not do, and sequencing does: insertions that hang off either end, and mismatches in a motif
 * that is not a cutsite and has no other change.
 */
export function withoutErrors(array: TargetArray, given: Columns): Columns {
  let [from, to] = [0, given.length];
  while (isInserted(given.charCodeAt(from))) from++;
  while (isInserted(given.charCodeAt(to - 1))) to--;
  let columns = given.slice(from, to);
  const changes = motifChanges(array, columns);
  for (let index = 0; index < changes.length; index++) {
    const { kind, start, end } = array.motifs[index];
    if (changes[index] !== CHANGE.mismatched || kind === 'cutsite') continue;
    let first = 0;
    for (let position = 0; position < start; first++) if (!isInserted(columns.charCodeAt(first))) position++;
    columns = columns.slice(0, first - 1) + array.reference.slice(start - 1, end) + columns.slice(first + end - start);
  }
  return columns;
}

/** The sites of which no base is changed, and that Cas9 can therefore still cut. */
export function intactSites(array: TargetArray, columns: Columns): number {
  const changes = motifChanges(array, columns);
  const changed = new Set(array.motifs.flatMap(({ site }, index) => (changes[index] ? (site ?? []) : [])));
  return array.definition.sites.length - changed.size;
}
