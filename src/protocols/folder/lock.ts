import { type FileHandle, open, readFile, rm } from 'node:fs/promises';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { HamtileError } from '../../errors.js';

const BEAT_MILLISECONDS = 500;
const SILENT_BEATS = 16;

// On a thread of its own, because computing holds the main one for minutes.
const HEARTBEAT = `
  const { workerData: descriptor } = require('node:worker_threads');
  setInterval(() => require('node:fs').futimes(descriptor, new Date(), new Date(), () => {}), ${BEAT_MILLISECONDS});
`;

/** Keeps two runs out of one folder, and takes over from one that was killed, on this host or another. */
export async function takeLock(path: string, folder: string): Promise<() => Promise<void>> {
  if (!(await isHeld(path))) await rm(path, { force: true });
  let file: FileHandle;
  try {
    file = await open(path, 'wx');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    const way = `Wait for it, or choose another folder. If it has ended, delete ${path}.`;
    throw new HamtileError('output', `${folder}: another run is using this folder. ${way}`);
  }
  const heart = new Worker(HEARTBEAT, { eval: true, execArgv: [], workerData: file.fd }).on('error', () => {});
  heart.unref();
  const release = async (): Promise<void> => {
    await heart.terminate();
    await file.close();
    await rm(path, { force: true });
  };
  await file.writeFile(JSON.stringify({ host: hostname(), pid: process.pid })).catch(async (error) => {
    await release();
    throw error;
  });
  return release;
}

async function isHeld(path: string): Promise<boolean> {
  const holder = await readFile(path, 'utf8')
    .then(JSON.parse)
    .catch(() => undefined);
  // In a container, a killed run and its rerun often have the same process number.
  if (holder?.host === hostname() && holder.pid !== process.pid) return isAlive(holder.pid);
  const first = await lastBeat(path);
  for (let beats = 0; first !== undefined && beats < SILENT_BEATS; beats++) {
    await sleep(BEAT_MILLISECONDS);
    const beat = await lastBeat(path);
    if (beat !== first) return beat !== undefined;
  }
  return false;
}

/** Opening the file makes a network file system look again. */
async function lastBeat(path: string): Promise<number | undefined> {
  const file = await open(path).catch(() => undefined);
  return (await file?.stat().finally(() => file.close()))?.mtimeMs;
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
