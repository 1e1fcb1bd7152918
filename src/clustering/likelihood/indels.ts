import { baseAt, lengthOf, type Packed, startOf } from '../../sequences/packed.js';

/** Longer homopolymers are taken together. */
export const MAX_RUN = 8;
/** A *shift* is an indel in a window of fixed length, where a base enters or leaves at one end: two edits, one error. */
export const FAMILIES = { deletion: 0, insertion: 1, deletionShift: 2, insertionShift: 3 };
export const INDEL_KINDS = 4 * MAX_RUN;
export const NO_INDEL = -1;

/** An index into a table of lone indels. `run` is the length of the homopolymer with the base in it. */
export function indelKind(family: number, run: number): number {
  return family * MAX_RUN + Math.min(run, MAX_RUN) - 1;
}

/** The kind of the one indel or shift that turns `source` of `left` into `misreading` of `right`, or `NO_INDEL`. */
export function findLoneIndel(left: Packed, source: number, right: Packed, misreading: number): number {
  const sourceStart = startOf(left, source);
  const start = startOf(right, misreading);
  const length = lengthOf(left, source);

  /** Compares two stretches of which one is a base longer. The indel lies where their common ends overlap. */
  function kindOf(family: number, sourceFrom: number, sourceTo: number, from: number, to: number): number {
    const shorter = Math.min(sourceTo - sourceFrom, to - from);
    const agree = (a: number, b: number): boolean => baseAt(left, sourceStart, a) === baseAt(right, start, b);
    let prefix = 0;
    while (prefix < shorter && agree(sourceFrom + prefix, from + prefix)) prefix++;
    let suffix = 0;
    while (suffix < shorter && agree(sourceTo - 1 - suffix, to - 1 - suffix)) suffix++;
    return prefix + suffix < shorter ? NO_INDEL : indelKind(family, prefix + suffix - shorter + 1);
  }

  const growth = lengthOf(right, misreading) - length;
  if (Math.abs(growth) > 1) return NO_INDEL;
  if (growth !== 0) return kindOf(growth < 0 ? FAMILIES.deletion : FAMILIES.insertion, 0, length, 0, length + growth);
  const deletion = Math.max(
    kindOf(FAMILIES.deletionShift, 0, length, 0, length - 1),
    kindOf(FAMILIES.deletionShift, 0, length, 1, length),
  );
  if (deletion !== NO_INDEL) return deletion;
  return Math.max(
    kindOf(FAMILIES.insertionShift, 0, length - 1, 0, length),
    kindOf(FAMILIES.insertionShift, 1, length, 0, length),
  );
}
