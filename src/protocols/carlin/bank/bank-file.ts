import * as v from 'valibot';
import { HamtileError } from '../../../errors.js';
import type { Source } from '../../../formats/source.js';
import { isWrittenAnnotation } from '../alleles/edits.js';
import { readJsonFile } from '../json-file.js';

export const BANK_FORMAT = 1;
export const NOT_AN_ALLELE = 'must be edits as carlin writes them, such as 23_25del,49_50insG';
const MAX_COUNT = 1e9;

const text = v.string('must be text');
const wholeNumber = `must be a whole number from 1 to ${MAX_COUNT}`;
const count = v.pipe(
  v.number(wholeNumber),
  v.integer(wholeNumber),
  v.minValue(1, wholeNumber),
  v.maxValue(MAX_COUNT, wholeNumber),
);

const bankSchema = v.object({
  format: v.literal(BANK_FORMAT, `must be ${BANK_FORMAT} for this version of hamtile`),
  array: text,
  /** Each with its edited tags. */
  samples: v.array(v.object({ name: text, count }), 'must be a list'),
  alleles: v.pipe(
    v.array(v.object({ allele: v.pipe(text, v.check(isWrittenAnnotation, NOT_AN_ALLELE)), count }), 'must be a list'),
    v.nonEmpty('must hold an allele'),
    v.check((all) => new Set(all.map(({ allele }) => allele)).size === all.length, 'must hold each allele once'),
  ),
});

export type Bank = v.InferOutput<typeof bankSchema>;

export async function readBank(sources: Source[], array: string): Promise<Bank> {
  const inFolder = sources.filter(({ name }) => /(^|[/\\])bank\.json$/.test(name));
  const chosen = inFolder.length > 0 ? inFolder : sources;
  const bank = await readJsonFile(chosen, bankSchema, 'an allele bank', 'docs/carlin-bank.md');
  if (bank.array === array) return bank;
  const cause = `the bank is of the array "${bank.array}", and this run is of "${array}"`;
  throw new HamtileError('input', `${chosen[0].name}: ${cause}. Check --array, or build a bank of that array.`);
}

/** A line for each entry. */
export function bankText({ samples, alleles, ...head }: Bank): string {
  const list = (entries: object[]): string => `[\n${entries.map((entry) => JSON.stringify(entry)).join(',\n')}\n]`;
  return `${JSON.stringify(head).slice(0, -1)},\n"samples":${list(samples)},\n"alleles":${list(alleles)}}\n`;
}
