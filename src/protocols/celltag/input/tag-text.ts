import { MISSING } from '../../../formats/columns/cell-kinds.js';
import type { Libraries } from '../libraries.js';
import { TAG_TEXT } from './layout.js';
import { quoted, refuse } from './open-table.js';

export const LIBRARY_OF_INPUT =
  'Put the library in the name of the file, as in day3_V1.tsv, in a column "library", or in --samples.';

/** Where the library of a tag comes from, unless the tag itself names one. */
export interface TagOrigin {
  libraries: Libraries;
  /** The file's library, if it is known. */
  library?: number;
  /** How to say which it is. */
  wayOut: string;
}

/** A tag in normal form with its library, or nothing for a missing one. `label` is the row's cell of libraries. */
export function parseTag(
  text: string,
  label: string,
  origin: TagOrigin,
  place: () => string,
): { tag: string; library: number } | undefined {
  if (text === '' || MISSING.test(text)) return undefined;
  const [, prefix, bases] = TAG_TEXT.exec(text) ?? refuse(place(), `the tag ${quoted(text)} is not DNA. Correct it.`);
  return { tag: bases.toUpperCase().replaceAll('U', 'T'), library: libraryOf(prefix ?? label, origin, place) };
}

export function libraryOf(label: string, { libraries, library, wayOut }: TagOrigin, place: () => string): number {
  if (label === '') return library ?? refuse(place(), `nothing says which library this is of. ${wayOut}`);
  const way = `Use ${libraries.names.join(', ')}, or list all of yours in --library.`;
  return libraries.find(label) ?? refuse(place(), `there is no library ${quoted(label)}. ${way}`);
}

/** A library as text that sorts in the libraries' order. */
export const libraryKey = (library: number): string => String.fromCharCode(65 + library);
export const libraryOfKey = (byte: number): number => byte - 65;
