import * as v from 'valibot';
import { HamtileError } from '../../errors.js';
import type { Run } from '../run.js';
import { type ArrayDefinition, arrayDefinition, type CheckedDefinition } from './array-definition.js';
import { type ArrayName, BUILT_IN_ARRAYS } from './built-in-arrays.js';
import { readJsonFile } from './json-file.js';

/** Scores are whole numbers of fortieths, so that ties are exact. */
export const SCORE_SCALE = 40;
const MAX_ARRAY_LENGTH = 1000;
const SITE_KINDS = ['conserved', 'cutsite', 'pam'] as const;

export interface ArrayMotif {
  kind: 'prefix' | (typeof SITE_KINDS)[number] | 'postfix';
  /** From 0. The prefix and the postfix have none. */
  site?: number;
  /** From 1, and inclusive, like all positions in the reference. */
  start: number;
  end: number;
}

/** An array of target sites, laid out by position. */
export interface TargetArray {
  definition: CheckedDefinition;
  /** From the prefix to the postfix. */
  reference: string;
  motifs: ArrayMotif[];
  /** By position: the index of its motif, and the scaled costs of a gap. Entry 0 is for what lies before base 1. */
  motifAt: Uint16Array;
  open: Int32Array;
  close: Int32Array;
}

export function layOutArray(given: ArrayDefinition): TargetArray {
  const definition = v.parse(arrayDefinition, given);
  const motifs: ArrayMotif[] = [];
  let reference = '';
  const add = (kind: ArrayMotif['kind'], bases: string, site?: number): void => {
    motifs.push({ kind, site, start: reference.length + 1, end: reference.length + bases.length });
    reference += bases;
  };
  add('prefix', definition.prefix);
  for (const [site, text] of definition.sites.entries()) {
    for (const [part, bases] of text.split(/\s+/).entries()) add(SITE_KINDS[part], bases, site);
  }
  add('postfix', definition.postfix);
  if (reference.length > MAX_ARRAY_LENGTH) {
    const cause = `it has ${reference.length} bases, and the limit is ${MAX_ARRAY_LENGTH}`;
    throw new HamtileError('limit', `The array "${definition.name}": ${cause}. Shorten its prefix and postfix.`);
  }
  const motifAt = new Uint16Array(reference.length + 1);
  for (const [index, { start, end }] of motifs.entries()) motifAt.fill(index, start, end + 1);
  const [open, close] = [definition.gapOpen, definition.gapClose].map((costs) =>
    Int32Array.from(motifAt, (index, position) => {
      const { kind, start, end } = motifs[index];
      return Math.round(SCORE_SCALE * interpolate(costs[kind], Math.max(0, position - start) / (end - start || 1)));
    }),
  );
  return { definition, reference, motifs, motifAt, open, close };
}

function interpolate(values: number[], share: number): number {
  const place = share * (values.length - 1);
  const below = Math.floor(place);
  return values[below] + (place - below) * (values[Math.ceil(place)] - values[below]);
}

export async function chooseArray({ inputs }: Run, name: ArrayName | undefined): Promise<TargetArray> {
  if (!inputs.arrayFile?.length) return layOutArray(BUILT_IN_ARRAYS[name ?? 'col1a1']);
  if (name) throw new HamtileError('usage', '--array and --array-file both name the array. Keep one.');
  return layOutArray(
    await readJsonFile(inputs.arrayFile, arrayDefinition, 'an array definition', 'docs/carlin-arrays.md'),
  );
}
