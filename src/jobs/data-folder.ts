import { randomUUID } from 'node:crypto';
import { mkdir, readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { HamtileError } from '../errors.js';
import { removeFolder, unlessMissing, writeJson } from './disk.js';
import { type FolderUse, lockFolder } from './folder-lock.js';
import { FORMAT_VERSION, readRecord } from './stored-format.js';

const MARKER = 'hamtile-data.json';

const IN_USE: Record<FolderUse, string> = {
  alone: 'another server is using it, or a worker is. Stop that one, or choose another --port and --data-dir.',
  shared: 'a server without --redis is using it. Stop that one, or choose another --data-dir.',
};

/**
 * Where jobs, uploads and results live. All of it is on one file system, so that a rename is atomic.
 *
 *     hamtile-data.json    the version of this layout
 *     lock                 empty; locked by every process that uses the folder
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

  /** Holds the folder until this process ends. One that has it alone clears what an earlier one left half done. */
  static async open(path: string, use: FolderUse): Promise<DataFolder> {
    try {
      await mkdir(path, { recursive: true, mode: 0o700 });
      const folder = new DataFolder(await realpath(path));
      await checkVersion(folder.root);
      if (!(await lockFolder(folder.root, use))) throw new HamtileError('output', `${folder.root}: ${IN_USE[use]}`);
      for (const part of [folder.jobs, folder.uploads, folder.scratch]) {
        await mkdir(part, { recursive: true, mode: 0o700 });
      }
      if (use === 'alone') await folder.clearScratch(-Infinity);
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
