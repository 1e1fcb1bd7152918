import * as v from 'valibot';
import { HamtileError } from '../../errors.js';
import { describeOptions, type OptionDescription } from './describe-options.js';
import { suggest } from './suggest.js';

export { describeOptions, flagOf, type OptionDescription } from './describe-options.js';

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/**
 * Validates options that are given as typed values or as the strings of flags and query parameters, and fills in
 * defaults. One `usage` error reports every fault. `spell` gives a key as the caller wrote it: `flagOf` for flags.
 */
export function parseOptions<Entries extends v.ObjectEntries>(
  schema: v.StrictObjectSchema<Entries, undefined>,
  given: Record<string, unknown>,
  spell: (key: string) => string = (key) => key,
): v.InferOutput<v.StrictObjectSchema<Entries, undefined>> {
  const options = new Map(describeOptions(schema).map((option) => [option.key, option]));
  const faults = new Set<string>();
  const typed: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(given)) {
    if (value === undefined) continue;
    const option = options.get(key);
    if (option) typed[key] = typeof value === 'string' ? fromText(value, option) : value;
    else {
      const meant = [...options.values()].find(({ short }) => short === key)?.key ?? key;
      faults.add(`Unknown option ${spell(key)}.${suggest(spell(meant), [...options.keys()].map(spell))}`);
    }
  }
  const result = v.safeParse(schema, typed);
  for (const issue of result.issues ?? []) {
    const option = options.get(String(issue.path?.[0].key));
    faults.add(option ? describeFault(option, spell(option.key), given[option.key], issue) : issue.message);
  }
  if (!result.success || faults.size > 0) throw new HamtileError('usage', [...faults].join('\n'));
  return result.output;
}

/** Text that is not of the option's type is passed on, for the schema to refuse. */
function fromText(text: string, { type }: OptionDescription): unknown {
  if (type === 'string') return text;
  const trimmed = text.trim();
  if (type === 'list') return trimmed.split(/\s*,\s*/).filter((name) => name !== '');
  if (type !== 'boolean') return DECIMAL.test(trimmed) ? Number(trimmed) : text;
  if (/^(|true|yes|1)$/i.test(trimmed)) return true;
  return /^(false|no|0)$/i.test(trimmed) ? false : text;
}

function describeFault(option: OptionDescription, name: string, value: unknown, issue: v.BaseIssue<unknown>): string {
  if (value === undefined) return `${name} is required. ${option.description}`;
  const shown = typeof value === 'string' ? JSON.stringify(value.slice(0, 200)) : issue.received;
  const hasOwnMessage = issue.kind !== 'schema' && option.type !== 'integer' && option.type !== 'number';
  if (hasOwnMessage) return `${name} cannot be ${shown}. ${issue.message}`;
  const hint = option.choices && typeof value === 'string' ? suggest(value, option.choices) : '';
  return `${name} must be ${expectation(option)}, not ${shown}.${hint}`;
}

function expectation({ type, choices, minimum, maximum }: OptionDescription): string {
  if (choices) return `one of ${choices.join(', ')}`;
  if (type === 'boolean') return 'true or false';
  if (type === 'string') return 'text';
  if (type === 'list') return 'a list of names';
  const noun = type === 'integer' ? 'a whole number' : 'a number';
  if (minimum === undefined) return noun;
  return maximum === undefined ? `${noun} of at least ${minimum}` : `${noun} from ${minimum} to ${maximum}`;
}
