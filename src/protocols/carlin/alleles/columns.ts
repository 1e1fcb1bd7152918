import type { TargetArray } from '../array.js';

/**
 * An alignment, with a letter for each column: a capital for a base that is paired with the reference, `-` for a base
 * of the reference that is deleted, and a small letter for an inserted base.
 */
export type Columns = string;

export const DELETED = 45;
/** Set in the code of a small letter, and of `-`. */
export const SMALL_BIT = 32;
const FIRST_SMALL = 97;

export const isInserted = (code: number): boolean => code >= FIRST_SMALL;

export function basesOf(columns: Columns): string {
  return columns.replace(/-+/g, '').toUpperCase();
}

/** The read and the reference, of one length, with `-` in their gaps. */
export function gappedRows(columns: Columns, reference: string): [string, string] {
  let used = 0;
  const gapped = columns.replace(/[a-z]+|[^a-z]+/g, (run) => {
    if (isInserted(run.charCodeAt(0))) return '-'.repeat(run.length);
    used += run.length;
    return reference.slice(used - run.length, used);
  });
  return [columns.toUpperCase(), gapped];
}

/** The position to which an insertion after `position` belongs. Cas9 inserts in the cutsite, and not before it. */
export function anchorOf({ motifs, motifAt }: TargetArray, position: number): number {
  const { kind, end } = motifs[motifAt[position]];
  return position === 0 || (kind === 'conserved' && position === end) ? position + 1 : position;
}
