import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { HamtileError } from '../errors.js';
import { isFileFormat, type ResultFormatName } from '../formats/file-formats.js';
import type { Progress } from '../progress.js';
import type { Summary } from '../summary.js';
import { explainFullDisk, flush, publish, removeFolder, unlessMissing } from './disk.js';
import { hasEnded, type Job, type JobKey } from './job.js';
import type { JobStore } from './job-store.js';
import { type DeviceProcess, ProcessCrash } from './processes/device-process.js';
import type { TaskLimits, Work } from './processes/task.js';

export const MAX_CRASHES = 3;
/** A job that takes the whole machine down leaves no record of a crash, only of its start. */
export const MAX_ATTEMPTS = 10;

/** A table is stored as Arrow, and converted to other formats on request. A file is stored as it is. */
export function storedFormat({ format }: Job): ResultFormatName {
  return isFileFormat(format) ? format : 'arrow';
}

export const CANCELLED = Symbol('cancelled');

export function resultFile(folder: string, format: string): string {
  return join(folder, `table.${format}`);
}

export interface JobRun {
  store: JobStore;
  device: DeviceProcess;
  limits: TaskLimits;
  maxSeconds: number;
  /** Stops the run. The job is left queued, unless the reason is `CANCELLED`. */
  signal: AbortSignal;
  onState(job: Job): void;
  onProgress(progress: Progress): void;
}

/**
 * Runs a stored job until it has ended or `signal` stops it. It is safe to call again after a death at any point.
 * It throws only where the job's record cannot be written.
 */
export async function runJob(key: JobKey, run: JobRun): Promise<void> {
  let job = await run.store.read(key);
  while (job && !hasEnded(job) && !run.signal.aborted) {
    const before = job;
    const record = (changes: Partial<Job>): Promise<Job> => recordChange(before, changes, run);
    if (job.attempts >= MAX_ATTEMPTS) {
      await record(tooManyDeaths(job.attempts));
      return;
    }
    const started = { startedAt: new Date().toISOString(), attempts: job.attempts + 1 };
    if (hasEnded(await record({ ...started, state: 'running' }))) return;
    const work: Work = { kind: 'run', operation: job.operation, options: job.options, inputs: run.store.inputs(job) };
    const outcome = await attempt(work, storedFormat(job), run.store.resultFolder(job), run).then(
      (summary): Partial<Job> => ({ ...started, state: 'done', summary }),
      (error): Partial<Job> => {
        if (run.signal.reason === CANCELLED) return { ...started, state: 'cancelled' };
        return run.signal.aborted ? { state: 'queued' } : { ...started, ...failure(before, error) };
      },
    );
    job = await record(outcome);
  }
}

export async function recordChange(job: Job, changes: Partial<Job>, { store, onState }: JobRun): Promise<Job> {
  const changed = { ...job, ...changes };
  if (hasEnded(changed)) changed.finishedAt = new Date().toISOString();
  const stored = await store.write(changed);
  if (stored === changed) onState(changed);
  return stored;
}

export function tooManyDeaths(deaths: number): Partial<Job> {
  const message = `The server died during this job ${deaths} times. Try a smaller input, or maxMemory.`;
  return { state: 'failed', error: { kind: 'device', message } };
}

/** Leaves the work's result in `folder`. Of several attempts the first to finish stays, since they give the same. */
export async function attempt(work: Work, format: ResultFormatName, folder: string, run: JobRun): Promise<Summary> {
  const { store, device, limits, maxSeconds, signal, onProgress } = run;
  const draft = store.data.newScratchPath();
  const path = resultFile(draft, format);
  const stop = new AbortController();
  const overtime = `The job ran past this server's limit of ${maxSeconds} s. Split the input, or lower the distance.`;
  const timer = setTimeout(() => stop.abort(new HamtileError('limit', overtime)), maxSeconds * 1000);
  const interrupt = (): void => stop.abort(signal.reason);
  signal.addEventListener('abort', interrupt);
  try {
    signal.throwIfAborted();
    const { summary } = await device.perform(
      { work, output: { format, path, memoryBytes: 0 }, limits },
      { signal: stop.signal, onProgress },
    );
    await flush(path);
    await publish(draft, folder).catch(async (error) => {
      if (!(await stat(resultFile(folder, format)).catch(unlessMissing))) throw error;
      await removeFolder(draft);
    });
    return summary;
  } catch (error) {
    await removeFolder(draft);
    throw explainFullDisk(error);
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', interrupt);
  }
}

export function failure(job: Job, error: Error): Partial<Job> {
  if (!(error instanceof HamtileError))
    return { state: 'failed', error: { kind: 'internal', message: `${error.stack}` } };
  if (!(error instanceof ProcessCrash)) return { state: 'failed', error: { kind: error.kind, message: error.message } };
  const crashes = job.crashes + 1;
  if (crashes < MAX_CRASHES) return { state: 'queued', crashes };
  const message = `The job crashed its process ${crashes} times. ${error.message}`;
  return { state: 'failed', crashes, error: { kind: 'device', message } };
}
