import { HamtileError } from '../../../errors.js';
import type { Columns } from './columns.js';

/** The annotation of the allele without edits. */
export const UNEDITED = '[]';

/** Puts `bases` in place of the reference from `start` to `end`. An insertion lies before `start`, at `end + 1`. */
export interface Edit {
  kind: 'substitution' | 'del' | 'ins' | 'delins';
  start: number;
  end: number;
  bases: string;
}

const EDIT = /^(?:[gcn]\.)?(\d{1,9})(?:([ACGT])>([ACGT])|(?:_(\d{1,9}))?(?:del|(delins|ins)([ACGT]+)))$/i;

const WRITTEN_EDIT = /^\d+(?:[ACGT]>[ACGT]|_\d+(?:del|(?:delins|ins)[ACGT]+))$/;

/** Whether the text is edits as `formatEdits` writes them. Only then can two annotations be compared as text. */
export function isWrittenAnnotation(text: string): boolean {
  return text.split(',').every((edit) => WRITTEN_EDIT.test(edit));
}

export function formatEdits(edits: Edit[], reference: string): string {
  const format = ({ kind, start, end, bases }: Edit): string => {
    if (kind === 'substitution') return `${start}${reference[start - 1]}>${bases}`;
    return kind === 'ins' ? `${end}_${start}ins${bases}` : `${start}_${end}${kind}${bases}`;
  };
  return edits.map(format).join(',') || UNEDITED;
}

/** The edits of an annotation, from left to right. `place` is where it stands, for errors. */
export function parseEdits(annotation: string, reference: string, place = 'allele'): Edit[] {
  if (annotation === UNEDITED || annotation === '=') return [];
  const refuse = (text: string, cause: string): never => {
    throw new HamtileError('input', `${place}: ${JSON.stringify(text.slice(0, 60))} ${cause}.`);
  };
  const parse = (text: string): Edit => {
    const [, first, old, changed, last = first, kind = 'del', bases = ''] =
      EDIT.exec(text) ?? refuse(text, 'is not an edit. Write 23_25del, 47A>T, 22_23insG or 17_49delinsTCG');
    const [start, end] = [Number(first), Number(last)];
    const isInsertion = kind.toLowerCase() === 'ins';
    if (isInsertion && end !== start + 1) refuse(text, 'must name two neighbouring bases, as in 22_23insG');
    if (end < start) refuse(text, 'ends before it starts. Swap its positions');
    const edit: Edit = isInsertion
      ? { kind: 'ins', start: end, end: start, bases: bases.toUpperCase() }
      : { kind: old ? 'substitution' : bases ? 'delins' : 'del', start, end, bases: (changed ?? bases).toUpperCase() };
    if (edit.start < 1 || edit.end > reference.length)
      refuse(text, `is outside the array's ${reference.length} bases. Check --array`);
    if (old && old.toUpperCase() !== reference[start - 1])
      refuse(text, `changes a base that is ${reference[start - 1]} in the array. Check --array`);
    return edit;
  };
  const edits = (annotation.match(/[^\s,;]+/g) ?? []).map(parse).sort((a, b) => a.start - b.start || a.end - b.end);
  if (edits.some(({ start }, index) => index > 0 && start <= edits[index - 1].end)) {
    refuse(annotation, 'has edits that overlap. Write them as one delins');
  }
  return edits;
}

/** Rebuilds an allele. A `delins` becomes a deletion and then an insertion. */
export function applyEdits(edits: Edit[], reference: string): Columns {
  let columns = '';
  let used = 0;
  for (const { kind, start, end, bases } of edits) {
    columns += reference.slice(used, start - 1);
    columns += kind === 'substitution' ? bases : '-'.repeat(end + 1 - start) + bases.toLowerCase();
    used = end;
  }
  return columns + reference.slice(used);
}
