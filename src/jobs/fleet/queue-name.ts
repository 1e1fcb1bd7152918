import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import type { DataFolder } from '../data-folder.js';
import { writeJsonOnce } from '../disk.js';
import { FORMAT_VERSION, readRecord } from '../stored-format.js';

/** The name of a data folder's queue, so that fleets can share a Redis. A server makes it up. */
export async function queueNameOf({ root }: DataFolder, mayCreate: boolean): Promise<string | undefined> {
  const path = join(root, 'fleet.json');
  if (mayCreate) await writeJsonOnce(path, { version: FORMAT_VERSION, queue: randomBytes(8).toString('hex') });
  return (await readRecord<{ queue: string }>(path))?.queue;
}
