import { createHash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, readdir, realpath, stat } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { HamtileError } from '../errors.js';
import { errorCode, removeFolder, unlessMissing, writeJson } from './disk.js';
import { FORMAT_VERSION, readRecord } from './stored-format.js';

const MARKER = 'hamtile-data.json';

/**
 * Where jobs, uploads and results live. All of it is on one file system, so that a rename is atomic.
 *
 *     hamtile-data.json    the version of this layout
 *     fleet.json           with Redis: the name of this folder's queue
 *     jobs/OWNER/ID/       job.json, inputs/ until the job ends, result/ once it is done
 *     uploads/OWNER/       ID and ID.json
 *     scratch/             work in progress, which a restart throws away
 */
export class DataFolder {
  readonly jobs: string;
  readonly uploads: string;
  readonly scratch: string;

  private constructor(readonly root: string) {
    this.jobs = join(root, 'jobs');
    this.uploads = join(root, 'uploads');
    this.scratch = join(root, 'scratch');
  }

  static async open(path: string): Promise<DataFolder> {
    try {
      await mkdir(path, { recursive: true, mode: 0o700 });
      const folder = new DataFolder(await realpath(path));
      await checkVersion(folder.root);
      for (const part of [folder.jobs, folder.uploads, folder.scratch]) {
        await mkdir(part, { recursive: true, mode: 0o700 });
      }
      return folder;
    } catch (cause) {
      if (cause instanceof HamtileError) throw cause;
      const message = `${path}: cannot keep data here (${(cause as Error).message}). Choose another --data-dir.`;
      throw new HamtileError('output', message, { cause });
    }
  }

  /** A path that nothing else uses. Nothing is made there. */
  newScratchPath(): string {
    return join(this.scratch, randomUUID());
  }

  /** Takes the folder for this process alone, until it exits, and clears what an earlier one left half done. */
  async claim(): Promise<void> {
    await lock(this.root);
    for (const name of await readdir(this.scratch)) await removeFolder(join(this.scratch, name));
  }

  /** Where processes share the folder, only its age shows that a draft was left by a dead one. */
  async clearScratch(olderThanSeconds: number): Promise<void> {
    for (const name of await readdir(this.scratch)) {
      const changed = await stat(join(this.scratch, name)).catch(unlessMissing);
      if (changed && changed.mtimeMs + olderThanSeconds * 1000 < Date.now())
        await removeFolder(join(this.scratch, name));
    }
  }
}

async function checkVersion(root: string): Promise<void> {
  const marker = join(root, MARKER);
  // Listed first: another process, started at the same moment, writes the marker before it makes these.
  const foreign = (await readdir(root)).find((name) => ['jobs', 'uploads', 'scratch'].includes(name));
  if (await readRecord(marker, root)) return;
  if (!foreign) return writeJson(marker, { version: FORMAT_VERSION });
  throw new HamtileError('input', `${root}: "${foreign}" here was not made by hamtile. Choose an empty --data-dir.`);
}

/** The lock is a socket name with no file behind it, which the system frees however its holder dies. */
async function lock(root: string): Promise<void> {
  const name = `hamtile-${createHash('sha256').update(root).digest('hex').slice(0, 32)}`;
  const address = { linux: `\0${name}`, win32: `\\\\.\\pipe\\${name}` }[process.platform as string];
  if (address === undefined) return;
  const holder = createServer((socket) => socket.destroy()).unref();
  await once(holder.listen(address), 'listening').catch((cause) => {
    if (errorCode(cause) !== 'EADDRINUSE') throw cause;
    throw new HamtileError('output', `${root}: another server is using it. Choose another --port and --data-dir.`);
  });
}
