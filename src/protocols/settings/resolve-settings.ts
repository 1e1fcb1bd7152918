import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import * as v from 'valibot';
import { HamtileError } from '../../errors.js';
import type { Source } from '../../formats/source.js';
import { resourceOptions } from '../../operations/options/engine-options.js';
import { flagOf, parseOptions } from '../../operations/options/parse-options.js';
import { suggest } from '../../operations/options/suggest.js';
import { Faults } from '../faults.js';
import type { Protocol } from '../protocol.js';
import { PROTOCOLS } from '../registry.js';
import { type ConfigFile, type PlacedEntry, readConfigFile } from './config-file.js';

/** Where settings come from, each winning over those before it. */
export interface Layers {
  configs: Source[];
  profiles: string[];
  environment: Record<string, string | undefined>;
  /** Flags, query parameters or the library's options, by key. */
  given: Record<string, unknown>;
  /** What `--show-config` calls `given`. */
  givenAs: 'flag' | 'parameter' | 'option';
  /** On a server, the inputs that came with the request. No config may then name a file. */
  sentRoles?: string[];
}

export interface ResolvedSettings {
  /** Validated, and with defaults. */
  values: Record<string, unknown>;
  /** Where each key of the protocol got its value. */
  origins: Record<string, string>;
  /** The files of extra inputs that were named by a config file or a variable. */
  paths: Record<string, string[]>;
  warnings: string[];
}

const foldKey = (key: string): string => key.toLowerCase().replace(/[-_\s]/g, '');
const withHome = (path: string): string => path.replace(/^~(?=$|[/\\])/, homedir);
const prefixOf = (name: string): string => `HAMTILE_${name.toUpperCase().replaceAll('-', '_')}_`;
const snakeCase = (key: string): string => flagOf(key).slice(2).replaceAll('-', '_');

/** A protocol's own settings and those that every protocol has. */
export function settingsOf(protocol: Protocol): v.StrictObjectSchema<v.ObjectEntries, undefined> {
  return v.strictObject({ ...protocol.settings.entries, ...resourceOptions });
}

/** The same as flags or parameters. None is required, as its value may come from another layer. */
export function optionalSettings(protocol: Protocol): v.ObjectEntries {
  const entries = Object.entries(settingsOf(protocol).entries);
  return Object.fromEntries(
    entries.map(([key, entry]) => [key, entry.type === 'optional' ? entry : v.optional(entry)]),
  );
}

/** Lays the settings over their defaults. One `usage` error reports the faults of every layer. */
export async function resolveSettings(protocol: Protocol, layers: Layers): Promise<ResolvedSettings> {
  const schema = settingsOf(protocol);
  const keys = [...Object.keys(schema.entries), ...Object.keys(protocol.extraInputs)];
  const origins = Object.fromEntries(Object.keys(schema.entries).map((key) => [key, 'default']));
  const resolved: ResolvedSettings = { values: {}, origins, paths: {}, warnings: [] };
  const faults = new Faults();

  /** `spell` writes a key as its layer does. Without an origin, the value is only checked. */
  const lay = (written: string, value: unknown, from: LayerPlace): void => {
    const key = keys.find((known) => foldKey(from.spell(known)) === foldKey(written));
    if (key === undefined) {
      faults.add(from.place, `unknown setting ${written}.${suggest(written, keys.map(from.spell))}`);
    } else if (key in schema.entries) {
      const unset = value === null;
      if (!unset) check(() => parseOptions(v.pick(schema, [key]), { [key]: value }, () => written), from.place, faults);
      if (from.origin) [resolved.values[key], origins[key]] = [unset ? undefined : value, from.origin];
    } else if (from.isTranslated && layers.sentRoles?.includes(key)) {
      resolved.warnings.push(`${from.place}: the path is ignored, and the file sent as "${key}" is used.`);
    } else if (layers.sentRoles) {
      faults.add(from.place, `${written} names a file, which a config cannot do here. Send the file as "${key}".`);
    } else if (![value].flat().every((path) => typeof path === 'string' && path !== '')) {
      faults.add(from.place, `${written} must be the path of a file.`);
    } else if (from.origin) {
      resolved.paths[key] = [value].flat().map((path) => resolve(from.folder ?? '', withHome(String(path))));
      origins[key] = from.origin;
    }
  };
  const layEntry = (file: ConfigFile, entry: PlacedEntry, origin?: string): void => {
    const warn = (message: string): void => void (origin && resolved.warnings.push(`${entry.place}: ${message}`));
    const from = { place: entry.place, origin, folder: dirname(file.name) };
    const spell = /[A-Z]/.test(entry.key) ? String : snakeCase;
    check(
      () => {
        const values = protocol.translate?.(entry, warn) ?? { [entry.key]: entry.value };
        const isTranslated = !Object.hasOwn(values, entry.key);
        for (const [key, value] of Object.entries(values)) lay(key, value, { ...from, spell, isTranslated });
      },
      entry.place,
      faults,
    );
  };

  const files: ConfigFile[] = [];
  for (const source of layers.configs) files.push(await readConfigFile(source));
  for (const file of files) {
    for (const entry of file.entries) layEntry(file, entry, entry.profile === undefined ? entry.place : undefined);
  }
  const profiles = new Map(Object.entries(protocol.profiles ?? {}));
  const profileNames = [...new Set([...profiles.keys(), ...files.flatMap((file) => file.profiles)])];
  for (const profile of layers.profiles) {
    if (!profileNames.includes(profile)) {
      const known = profileNames.length > 0 ? `There are ${profileNames.join(', ')}.` : 'Define it in a config file.';
      faults.add('', `Unknown profile "${profile}".${suggest(profile, profileNames)} ${known}`);
    }
    const origin = `profile ${profile}`;
    for (const [key, value] of Object.entries(profiles.get(profile) ?? {})) {
      lay(key, value, { place: origin, origin, spell: String });
    }
    for (const file of files) {
      for (const entry of file.entries)
        if (entry.profile === profile) layEntry(file, entry, `${origin}, ${entry.place}`);
    }
  }
  const prefix = prefixOf(protocol.name);
  // Those of carlin-bank start as those of carlin do.
  const others = Object.keys(PROTOCOLS)
    .map(prefixOf)
    .filter((other) => other.length > prefix.length);
  for (const [variable, value] of Object.entries(layers.environment)) {
    if (!value || !variable.startsWith(prefix) || others.some((other) => variable.startsWith(other))) continue;
    const spell = (key: string): string => prefix + snakeCase(key).toUpperCase();
    lay(variable, value, { place: 'environment', origin: `environment ${variable}`, spell });
  }
  const spell = layers.givenAs === 'flag' ? flagOf : String;
  for (const [key, value] of Object.entries(layers.given)) {
    if (value !== undefined) lay(spell(key), value, { place: '', origin: `${layers.givenAs} ${spell(key)}`, spell });
  }
  faults.throwIfAny('usage');
  return { ...resolved, values: parseOptions(schema, resolved.values, spell) };
}

interface LayerPlace {
  place: string;
  origin?: string;
  /** What relative paths start from. */
  folder?: string;
  /** The key is the original program's, whose config files always name their tables. */
  isTranslated?: boolean;
  spell(key: string): string;
}

function check(attempt: () => unknown, place: string, faults: Faults): void {
  try {
    attempt();
  } catch (error) {
    if (!(error instanceof HamtileError)) throw error;
    faults.add(place, error.message);
  }
}
