import { readFile, rm, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { HamtileError } from '../../errors.js';

/** Keeps two runs out of one folder. The lock of a process that has died on this host is taken over. */
export async function takeLock(path: string, folder: string): Promise<() => Promise<void>> {
  const own = JSON.stringify({ host: hostname(), pid: process.pid });
  const holder = await readFile(path, 'utf8').catch(() => undefined);
  if (holder !== undefined && !(holder === own ? HELD.has(path) : isAlive(holder))) await rm(path, { force: true });
  try {
    await writeFile(path, own, { flag: 'wx' });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    const way = `Wait for it, or choose another folder. If it has ended, delete ${path}.`;
    throw new HamtileError('output', `${folder}: another run is using this folder. ${way}`);
  }
  HELD.add(path);
  return async () => {
    HELD.delete(path);
    await rm(path, { force: true });
  };
}

/** The locks of this process. In a container, a killed run and its rerun often have the same process number. */
const HELD = new Set<string>();

function isAlive(holder: string): boolean {
  try {
    const { host, pid } = JSON.parse(holder);
    return host !== hostname() || process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
