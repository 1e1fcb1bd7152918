import type * as v from 'valibot';

/** What was typed after a command's name. */
export interface Arguments {
  operands: string[];
  /** Values by option key, not yet validated. */
  given: Record<string, string | string[]>;
}

/** One subcommand. Its flags, help and reference entry come from `options`. */
export interface Command<Entries extends v.ObjectEntries = v.ObjectEntries> {
  description: string;
  /** How help shows the operands, such as `INPUT...`. A command without this takes none. */
  operands?: string;
  /** Lines that help shows under the description, as they are. */
  details?: string[];
  options: v.StrictObjectSchema<Entries, undefined>;
  /** Headings under which help lists some of the options, by key, after the others. */
  sections?: Record<string, string[]>;
  /** Keys of list options whose values are paths, and so are not split at commas. */
  pathLists?: string[];
  /** Commands that are named by the first word after this one's name. */
  subcommands?: Record<string, () => Promise<Command>>;
  run(options: v.InferOutput<v.StrictObjectSchema<Entries, undefined>>, typed: Arguments): Promise<void>;
}
