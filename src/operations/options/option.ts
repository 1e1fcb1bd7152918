import * as v from 'valibot';

// Builders for option declarations. An operation's flags, query parameters, validation and reference entry all come
// from these schemas; a key `groupBy` is the flag `--group-by` and the query parameter `groupBy`.

/** What a surface shows of an option, beyond its type. */
export type OptionHelp = {
  description: string;
  /** A one-letter flag. */
  short?: string;
  /** The placeholder in help text, such as `NAME`. */
  value?: string;
};

type Option<Value> = v.GenericSchema<Value, Value>;

function described<Value>(schema: Option<Value>, { description, ...metadata }: OptionHelp): Option<Value> {
  return v.pipe(schema, v.description(description), v.metadata(metadata));
}

export function integer(help: OptionHelp, minimum: number, maximum = Number.MAX_SAFE_INTEGER): Option<number> {
  return described(v.pipe(v.number(), v.integer(), v.minValue(minimum), v.maxValue(maximum)), help);
}

export function decimal(help: OptionHelp, minimum: number, maximum = Number.MAX_SAFE_INTEGER): Option<number> {
  return described(v.pipe(v.number(), v.minValue(minimum), v.maxValue(maximum)), help);
}

export function choice<const Values extends readonly string[]>(
  help: OptionHelp,
  values: Values,
): Option<Values[number]> {
  return described(v.picklist(values), help);
}

export function text(help: OptionHelp): Option<string> {
  return described(v.string(), help);
}

/** A list of names, which flags and query parameters give separated by commas. */
export function names(help: OptionHelp): Option<string[]> {
  return described(v.array(v.string()), help);
}

export function toggle(help: OptionHelp): v.OptionalSchema<Option<boolean>, false> {
  return v.optional(described(v.boolean(), help), false);
}
