import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { createServer } from 'node:net';
import { constants } from 'node:os';
import { join } from 'node:path';
import { cLibrary } from '../c-library.js';
import { errorCode } from './disk.js';

/** A server that runs its own jobs needs its folder `alone`. The servers and workers of a fleet have it `shared`. */
export type FolderUse = 'alone' | 'shared';

const FLOCK = { shared: 1, alone: 2, withoutWaiting: 4 };

/** Locks a folder until this process ends, however it does. Gives false where another's lock is in the way. */
export async function lockFolder(root: string, use: FolderUse): Promise<boolean> {
  const isLocked = lockFile(join(root, 'lock'), use);
  return isLocked !== false && (use === 'shared' || (await takeSocketName(root)));
}

/** This lock shows wherever the file does, as in another container. Gives undefined where there are no such locks. */
function lockFile(path: string, use: FolderUse): boolean | undefined {
  const library = process.platform === 'win32' ? null : cLibrary();
  if (!library) return undefined;
  const flock = library.func('int flock(int, int)');
  // NFS wants it open for reading for a shared lock, and for writing for the other.
  const descriptor = openSync(path, 'a+');
  if (flock(descriptor, FLOCK[use] | FLOCK.withoutWaiting) === 0) return true;
  const isTaken = library.errno() === constants.errno.EWOULDBLOCK;
  closeSync(descriptor);
  return isTaken ? false : undefined;
}

/** A name with no file behind it needs nothing of the file system, but shows only on this machine. */
async function takeSocketName(root: string): Promise<boolean> {
  const name = `hamtile-${createHash('sha256').update(root).digest('hex').slice(0, 32)}`;
  const address = { linux: `\0${name}`, win32: `\\\\.\\pipe\\${name}` }[process.platform as string];
  if (address === undefined) return true;
  const holder = createServer((socket) => socket.destroy()).unref();
  return once(holder.listen(address), 'listening').then(
    () => true,
    (error) => (errorCode(error) === 'EADDRINUSE' ? false : Promise.reject(error)),
  );
}
