import { HamtileError } from '../errors.js';
import { type Bases, cutEvenly, joinBases, type Place } from './bases.js';
import type { Step } from './reads.js';

export interface Segment {
  /** Null for `+`, which takes what the other segments leave. */
  length: number | null;
  role: 'template' | 'skip' | 'field';
  field: string;
}

/** The structure of one read. Without a label, it is that of the read at its own position in the list. */
export interface ReadStructure {
  label?: string;
  segments: Segment[];
}

const LETTER_FIELDS: Record<string, string> = { B: 'sample', C: 'cell', M: 'umi' };
const SEGMENT = /(\+|[1-9]\d{0,7})(?:([TBCMS])|\{([A-Za-z]\w*)\})/giy;

/** Parses structures such as `8B12M+T` or `I1=8B`, which commas or spaces separate. */
export function parseStructures(given: string[]): ReadStructure[] {
  return given.flatMap((text) => text.split(/\s+/)).map(parseStructure);
}

function parseStructure(text: string): ReadStructure {
  const [, label, body] = /^(?:(R[1-6]|I[12])=)?(.*)$/is.exec(text) ?? [];
  const parts = [...body.matchAll(SEGMENT)];
  if (parts.length === 0 || parts.map(([whole]) => whole).join('') !== body) {
    throw new HamtileError(
      'usage',
      `--read-structure "${text}": each segment is a length or +, then T (template), B (sample), C (cell), ` +
        'M (UMI), S (skip) or a {name}, as in 8B12M20{barcode}+S.',
    );
  }
  const segments = parts.map(([, length, letter = '', name]): Segment => {
    const field = name ?? LETTER_FIELDS[letter.toUpperCase()] ?? '';
    const role = field ? 'field' : letter.toUpperCase() === 'T' ? 'template' : 'skip';
    return { length: length === '+' ? null : Number(length), role, field };
  });
  if (segments.filter(({ length }) => length === null).length > 1 || segments.length > 20) {
    throw new HamtileError(
      'usage',
      `--read-structure "${text}": a read has at most 20 segments, and one + among them.`,
    );
  }
  return { label: label?.toUpperCase(), segments };
}

/** Cuts each read by its segments. A field that several segments name is their bases joined, in order. */
export function cutByStructure(structures: Map<string, Segment[]>): Step {
  return (reads) => {
    const fields = new Map<string, Bases[]>();
    const { size, dropped } = reads;
    for (const [label, read] of reads.given) {
      const segments = structures.get(label);
      if (!segments) continue;
      const { starts, ends } = read.sequences();
      const fixed = segments.reduce((sum, { length }) => sum + (length ?? 0), 0);
      const tooShort = reads.reason('shorterThanStructure');
      for (let row = 0; row < size; row++) if (ends[row] - starts[row] < fixed) dropped[row] ||= tooShort;
      const templates: Bases[] = [];
      let before = 0;
      let from: Place = { offset: 0, fromEnd: false };
      for (const { length, role, field } of segments) {
        before += length ?? 0;
        const fromEnd: boolean = from.fromEnd || length === null;
        const to = { offset: fromEnd ? fixed - before : before, fromEnd };
        if (role === 'template') templates.push(cutEvenly(read, from, to));
        if (role === 'field') fields.set(field, [...(fields.get(field) ?? []), cutEvenly(read, from, to)]);
        from = to;
      }
      if (templates.length > 0) reads.templates.set(label, joinBases(templates));
      else reads.templates.delete(label);
    }
    for (const [field, parts] of fields) reads.fields.set(field, joinBases(parts));
  };
}
