import type { Progress } from '../progress.js';
import type { Job, JobKey } from './job.js';

/** Decides when and where stored jobs run. It carries keys and progress; everything else is in the `JobStore`. */
export interface JobQueue {
  add(job: Job): Promise<void>;
  /** Resolves once the job has ended and its device is free. A job that has ended already stays as it is. */
  cancel(key: JobKey): Promise<void>;
  counts(): Promise<{ queued: number; running: number }>;
  /** The latest report of a running job. */
  progress(key: JobKey): Promise<Progress | undefined>;
  /** Calls `listener` when the job's state or progress changes, until the returned function is called. */
  watch(key: JobKey, listener: () => void): () => void;
  /** Starts no more jobs, and waits for the running ones. Those that `deadline` cuts short are queued again. */
  drain(deadline: AbortSignal): Promise<void>;
}
