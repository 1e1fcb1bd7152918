import { readFile } from 'node:fs/promises';
import { HamtileError } from '../errors.js';
import { unlessMissing } from './disk.js';

/** The format of all that is kept in a data folder and in Redis. Every record there has it as its `version`. */
export const FORMAT_VERSION = 1;

export interface Versioned {
  version: number;
}

export class UnknownFormat extends HamtileError {
  constructor(place: string, version: number) {
    const versions = `it is in format ${version}, and this hamtile reads format ${FORMAT_VERSION}`;
    super('input', `${place}: ${versions}. Upgrade hamtile.`);
  }
}

/** `place` is what a message calls the record. Where a client may read that, it is not a path. */
export function requireKnownFormat({ version }: Versioned, place: string): void {
  if (version !== FORMAT_VERSION) throw new UnknownFormat(place, version);
}

/** Gives undefined where there is no such file. */
export async function readRecord<Stored>(path: string, place = path): Promise<(Stored & Versioned) | undefined> {
  const text = await readFile(path, 'utf8').catch(unlessMissing);
  if (text === undefined) return undefined;
  const record = JSON.parse(text);
  requireKnownFormat(record, place);
  return record;
}
