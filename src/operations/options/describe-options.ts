import type * as v from 'valibot';

/** An option as plain data, for help text, OpenAPI and the reference page. */
export interface OptionDescription {
  /** The query parameter and the library's key, such as `groupBy`. */
  key: string;
  /** Such as `--group-by`. */
  flag: string;
  short?: string;
  /** `list` is a list of strings. */
  type: 'integer' | 'number' | 'boolean' | 'string' | 'list';
  description: string;
  /** The placeholder in help text. A boolean has none. */
  value?: string;
  required: boolean;
  default?: unknown;
  choices?: readonly string[];
  minimum?: number;
  maximum?: number;
}

export type OptionSchema = v.StrictObjectSchema<v.ObjectEntries, undefined>;

/** The fields that are read from valibot's schemas and actions. */
interface Step {
  type: string;
  wrapped?: Step;
  pipe?: readonly Step[];
  default?: unknown;
  options?: readonly string[];
  requirement?: unknown;
  description?: string;
  metadata?: { short?: string; value?: string };
}

const PLACEHOLDERS = { integer: 'N', number: 'X', boolean: undefined, string: 'TEXT', list: 'NAME,...' };

export function describeOptions(schema: OptionSchema): OptionDescription[] {
  return Object.entries(schema.entries).map(([key, entry]) => describeOption(key, entry));
}

export function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

function describeOption(key: string, entry: Step): OptionDescription {
  const steps = flatten(entry);
  const find = (type: string): Step | undefined => steps.findLast((step) => step.type === type);
  const given = steps.find((step) => step.type !== 'optional')?.type;
  let type: OptionDescription['type'] = 'string';
  if (given === 'number') type = find('integer') ? 'integer' : 'number';
  else if (given === 'boolean') type = 'boolean';
  else if (given === 'array') type = 'list';
  const bound = (name: string): number | undefined => {
    const limit = find(name)?.requirement;
    return given === 'number' && typeof limit === 'number' && limit < Number.MAX_SAFE_INTEGER ? limit : undefined;
  };
  const choices = find('picklist')?.options;
  const metadata = find('metadata')?.metadata;
  const fallback = find('optional')?.default;
  return {
    key,
    flag: flagOf(key),
    short: metadata?.short,
    type,
    description: find('description')?.description ?? '',
    value: metadata?.value ?? (choices ? 'NAME' : PLACEHOLDERS[type]),
    required: !find('optional'),
    default: typeof fallback === 'function' ? fallback() : fallback,
    choices,
    minimum: bound('min_value'),
    maximum: bound('max_value'),
  };
}

function flatten(step: Step): Step[] {
  if (step.pipe) return step.pipe.flatMap(flatten);
  return step.wrapped ? [step, ...flatten(step.wrapped)] : [step];
}
