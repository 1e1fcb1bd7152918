import type * as v from 'valibot';
import type { Operation } from '../operations/operation.js';
import type { Run } from './run.js';

/** One line of a config file. `section` is its INI section, and is empty in other formats. */
export interface ConfigEntry {
  section: string;
  key: string;
  value: unknown;
}

/** A published pipeline. Its flags, config keys, variables and query parameters all come from `settings`. */
export interface Protocol<Entries extends v.ObjectEntries = v.ObjectEntries> {
  name: string;
  description: string;
  /** What the main input is, for help text. */
  input: string;
  /** The levels of folders that are read inside one given as the main input, as a sequencer writes one for each barcode. */
  subfolderDepth?: number;
  /** Inputs beside the main one: a file flag, a key of a local config file, a part of a multipart request. */
  extraInputs: Operation['extraInputs'];
  /** Built with src/operations/options/option.ts. No setting is a path: files are `extraInputs`. */
  settings: v.StrictObjectSchema<Entries, undefined>;
  /** Named sets of settings, for `--profile`. */
  profiles?: Record<string, Record<string, unknown>>;
  /**
   * Reads an entry of the original program's config file. It returns the settings that the entry stands for, none for
   * one that has no meaning here, or undefined to have it read as one of ours.
   */
  translate?(entry: ConfigEntry, warn: (message: string) => void): Record<string, unknown> | undefined;
  run(run: Run, settings: v.InferOutput<v.StrictObjectSchema<Entries, undefined>>): Promise<void>;
}
