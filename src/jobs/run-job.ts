import { HamtileError } from '../errors.js';
import { attempt, type JobRun } from './attempt.js';
import { hasEnded, type Job, type JobKey } from './job.js';
import { ProcessCrash } from './processes/device-process.js';
import type { Work } from './processes/task.js';
import { storedFormat } from './result-file.js';

export const MAX_CRASHES = 3;
/** A job that takes the whole machine down leaves no record of a crash, only of its start. */
export const MAX_ATTEMPTS = 10;

export const CANCELLED = Symbol('cancelled');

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

type Recorder = Pick<JobRun, 'store' | 'onState'>;

/** Records a job as cancelled, unless it has ended or is gone. */
export async function recordCancelled(key: JobKey, recorder: Recorder): Promise<void> {
  const job = await recorder.store.read(key);
  if (job && !hasEnded(job)) await recordChange(job, { state: 'cancelled' }, recorder);
}

export async function recordChange(job: Job, changes: Partial<Job>, { store, onState }: Recorder): Promise<Job> {
  const changed = { ...job, ...changes };
  if (hasEnded(changed)) changed.finishedAt = new Date().toISOString();
  const stored = await store.write(changed);
  if (stored === changed) onState(changed);
  return stored;
}

export function tooManyDeaths(deaths: number): Partial<Job> {
  const message = `The server or worker died during this job ${deaths} times. Try a smaller input, or maxMemory.`;
  return { state: 'failed', error: { kind: 'device', message } };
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
