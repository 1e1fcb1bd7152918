import { HamtileError } from '../../errors.js';
import type { Source } from '../../formats/source.js';
import type { ConfigEntry } from '../protocol.js';
import { wholeText } from '../whole-bytes.js';

const MAX_CONFIG_BYTES = 1e6;

export interface PlacedEntry extends ConfigEntry {
  /** The file and, where it is known, the line. */
  place: string;
  /** The profile that the entry belongs to, if any. */
  profile?: string;
}

export interface ConfigFile {
  name: string;
  entries: PlacedEntry[];
  profiles: string[];
}

/** Reads JSON, or INI as Python's configparser writes it. Profiles are under `profiles`, or in `[profile NAME]`. */
export async function readConfigFile(source: Source): Promise<ConfigFile> {
  if (!('chunks' in source)) throw new HamtileError('usage', `${source.name}: a config is a file, not a table.`);
  const text = await wholeText(source, MAX_CONFIG_BYTES, 'a config file');
  return /^\s*\{/.test(text) ? readJson(source.name, text) : readIni(source.name, text);
}

function readJson(name: string, text: string): ConfigFile {
  const objectOf = (value: unknown, what: string): [string, unknown][] => {
    if (typeof value === 'object' && value !== null && !Array.isArray(value)) return Object.entries(value);
    throw new HamtileError('usage', `${name}: ${what} must be an object. Put its keys between { and }.`);
  };
  const entriesOf = (values: unknown, profile?: string): PlacedEntry[] =>
    objectOf(values, `the profile "${profile}"`).map(([key, value]) => ({
      section: '',
      key,
      value,
      place: name,
      profile,
    }));
  const { profiles = {}, ...values } = parseJson(name, text);
  const named = objectOf(profiles, '"profiles"');
  const entries = [...entriesOf(values), ...named.flatMap(([profile, own]) => entriesOf(own, profile))];
  return { name, entries, profiles: named.map(([profile]) => profile) };
}

export function parseJson(name: string, text: string): Record<string, unknown> {
  try {
    return JSON.parse(text);
  } catch (cause) {
    const position = /position (\d+)/.exec(String(cause))?.[1];
    const line = position ? ` line ${text.slice(0, Number(position)).split('\n').length}` : '';
    const way = 'Check its commas, quotes and brackets.';
    throw new HamtileError('usage', `${name}${line}: this is not valid JSON. ${way}`, { cause });
  }
}

function readIni(name: string, text: string): ConfigFile {
  const file: ConfigFile = { name, entries: [], profiles: [] };
  let [section, profile]: [string, string?] = [''];
  let open: { entry: PlacedEntry; indent: number } | undefined;
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    const content = line.replace(/(^|\s)[#;].*/, '').trim();
    if (content === '') continue;
    const [place, indent] = [`${name} line ${index + 1}`, line.search(/\S/)];
    const separator = content.search(/[=:]/);
    if (content.startsWith('[') && content.endsWith(']')) {
      section = content.slice(1, -1).trim();
      profile = /^profiles?[\s.:]+(\S.*)/i.exec(section)?.[1];
      if (profile !== undefined) file.profiles.push(profile);
      open = undefined;
    } else if (open && indent > open.indent && separator < 0) open.entry.value += ` ${content}`;
    else if (separator > 0) {
      const value = content.slice(separator + 1).trim();
      const key = content.slice(0, separator).trim();
      open = { entry: { section, key, value: value.replace(/^(["'])(.*)\1$/, '$2'), place, profile }, indent };
      file.entries.push(open.entry);
    } else throw new HamtileError('usage', `${place}: this is not "key = value". A config file is JSON or INI.`);
  }
  return file;
}
