import type { TargetArray } from '../array.js';
import { anchorOf, basesOf, type Columns, DELETED, isInserted } from './columns.js';
import { type Edit, formatEdits } from './edits.js';

/** A run of deleted bases, a run of inserted ones at its anchor, or a mismatch. */
interface Change {
  kind: 'deletion' | 'insertion' | 'mismatch';
  start: number;
  end: number;
}

/** An alignment in HGVS style, with the changes that one cut can explain written as one edit. */
export function annotate(array: TargetArray, columns: Columns): string {
  const { changes, columnsAt } = findChanges(array, columns);
  const edits = groupChanges(array, changes).flatMap((group) => describe(group, columnsAt, array.reference));
  return formatEdits(edits, array.reference);
}

/** The changes in order, and for each position its column with the insertions that it anchors. */
function findChanges(array: TargetArray, columns: Columns): { changes: Change[]; columnsAt: string[] } {
  const { reference } = array;
  const columnsAt = new Array<string>(reference.length + 1).fill('');
  const changes: Change[] = [];
  for (let column = 0, position = 0; column < columns.length; column++) {
    const code = columns.charCodeAt(column);
    const before = columns.charCodeAt(column - 1);
    const at = isInserted(code) ? anchorOf(array, position) : ++position;
    columnsAt[at] += columns[column];
    if (code === DELETED && before === DELETED) changes[changes.length - 1].end = at;
    else if (code === DELETED) changes.push({ kind: 'deletion', start: at, end: at });
    else if (!isInserted(code)) {
      if (code !== reference.charCodeAt(at - 1)) changes.push({ kind: 'mismatch', start: at, end: at });
    } else if (!isInserted(before)) changes.push({ kind: 'insertion', start: at, end: at });
  }
  return {
    changes: changes.filter(({ kind, start }) => kind !== 'mismatch' || columnsAt[start].length === 1),
    columnsAt,
  };
}

function groupChanges({ motifs, motifAt }: TargetArray, changes: Change[]): Change[][] {
  const groups: Change[][] = [];
  for (const [index, change] of changes.entries()) {
    const end = changes[index - 1]?.end;
    const reach = end && motifAt[end] + Number(motifs[motifAt[end]].kind === 'cutsite');
    if (end && (change.start <= end + 1 || motifAt[change.start] <= reach)) groups[groups.length - 1].push(change);
    else groups.push([change]);
  }
  return groups;
}

function describe(group: Change[], columnsAt: string[], reference: string): Edit | [] {
  const [first, last] = [group[0], group[group.length - 1]];
  if (group.length === 1) return describeLone(first, columnsAt[first.start], reference);
  const start = Math.max(1, first.start - Number(first.kind === 'mismatch'));
  const end = Math.min(reference.length, last.end + Number(last.kind === 'mismatch'));
  const [read, old] = [basesOf(columnsAt.slice(start, end + 1).join('')), reference.slice(start - 1, end)];
  if (read === old) return [];
  const shorter = Math.min(read.length, old.length);
  let [prefix, suffix] = [0, 0];
  while (prefix < shorter && read[prefix] === old[prefix]) prefix++;
  while (prefix + suffix < shorter && read.at(-1 - suffix) === old.at(-1 - suffix)) suffix++;
  const kind = prefix + suffix < shorter ? 'delins' : read.length < old.length ? 'del' : 'ins';
  return { kind, start: start + prefix, end: end - suffix, bases: read.slice(prefix, read.length - suffix) };
}

function describeLone({ kind, start, end }: Change, columns: Columns, reference: string): Edit {
  if (kind === 'deletion') return { kind: 'del', start, end, bases: '' };
  const bases = basesOf(columns);
  if (kind === 'mismatch') return { kind: 'substitution', start, end, bases };
  const anchor = reference[start - 1];
  if (columns.startsWith(anchor)) return { kind: 'ins', start: start + 1, end, bases: bases.slice(1) };
  if (columns.endsWith(anchor)) return { kind: 'ins', start, end: end - 1, bases: bases.slice(0, -1) };
  return { kind: 'delins', start, end, bases };
}
