import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { DataFolder } from '../data-folder.js';
import { unlessMissing, writeJsonOnce } from '../disk.js';

/** The name of a data folder's queue, so that fleets can share a Redis. A server makes it up. */
export async function queueNameOf({ root }: DataFolder, mayCreate: boolean): Promise<string | undefined> {
  const path = join(root, 'fleet.json');
  if (mayCreate) await writeJsonOnce(path, { version: 1, queue: randomBytes(8).toString('hex') });
  const text = await readFile(path, 'utf8').catch(unlessMissing);
  return text && JSON.parse(text).queue;
}
