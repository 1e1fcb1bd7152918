import { randomUUID } from 'node:crypto';
import { link, open, rename, rm, statfs } from 'node:fs/promises';
import { dirname } from 'node:path';
import { HamtileError } from '../errors.js';

/**
 * How much of the disk a writer leaves free, as a share of the reserve. Incoming data stops first, so that jobs which
 * were accepted have room for their results; results stop next, so that there is room to record why.
 */
const RESERVE_SHARE = { input: 1, result: 1 / 16 };
export type DiskUse = keyof typeof RESERVE_SHARE;

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** For `catch`, where a missing file is an answer. */
export function unlessMissing(error: unknown): undefined {
  if (errorCode(error) !== 'ENOENT') throw error;
}

function fullDisk(cause?: unknown): HamtileError {
  const message = "The server's disk is full. Delete finished jobs and uploads, or ask its operator for more space.";
  return new HamtileError('output', message, { cause });
}

/** The system's ways of saying that a disk is full become one clear error. Any other error is returned as it is. */
export function explainFullDisk(error: unknown): unknown {
  return ['ENOSPC', 'EDQUOT', 'EFBIG'].includes(errorCode(error) ?? '') ? fullDisk(error) : error;
}

/** Throws unless `bytes` more fit beside the reserve, which is 5% of the disk and at most 1 GiB. */
export async function requireDiskSpace(folder: string, bytes: number, use: DiskUse): Promise<void> {
  const { bsize, blocks, bavail } = await statfs(folder);
  const reserve = Math.min(2 ** 30, (blocks * bsize) / 20) * RESERVE_SHARE[use];
  // Some network file systems report no size at all.
  if (blocks > 0 && bavail * bsize - bytes < reserve) throw fullDisk();
}

/** Makes a file's bytes, or a folder's names, outlast a power cut. */
export async function flush(path: string): Promise<void> {
  const handle = await open(path, 'r');
  try {
    await handle.sync();
  } catch (error) {
    // Windows and some network file systems cannot flush a folder, or a file that is open for reading.
    if (!['EPERM', 'EINVAL', 'ENOTSUP'].includes(errorCode(error) ?? '')) throw error;
  } finally {
    await handle.close();
  }
}

/** Gives a finished file or folder its final name. */
export async function publish(draft: string, path: string): Promise<void> {
  await flush(draft);
  await rename(draft, path);
  await flush(dirname(path));
}

/** Replaces a file in one step: a reader, or a restart, finds the old value or the new one. */
export async function writeJson(path: string, value: object): Promise<void> {
  const draft = `${path}.${randomUUID()}.draft`;
  try {
    const handle = await open(draft, 'wx');
    await handle.writeFile(`${JSON.stringify(value)}\n`).finally(() => handle.close());
    await publish(draft, path);
  } catch (error) {
    await rm(draft, { force: true });
    throw explainFullDisk(error);
  }
}

/** Writes a file unless it exists, in one step. Of several processes that try, one gets true. */
export async function writeJsonOnce(path: string, value: object): Promise<boolean> {
  const draft = `${path}.${randomUUID()}`;
  await writeJson(draft, value);
  try {
    await link(draft, path);
    await flush(dirname(path));
    return true;
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    throw explainFullDisk(error);
  } finally {
    await rm(draft, { force: true });
  }
}

export function removeFolder(path: string): Promise<void> {
  return rm(path, { recursive: true, force: true, maxRetries: 3 });
}
