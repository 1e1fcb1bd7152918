import { EventEmitter } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import type { Progress } from '../progress.js';
import type { JobRun } from './attempt.js';
import type { Job, JobKey } from './job.js';
import type { JobQueue } from './job-queue.js';
import type { Lane } from './processes/lane.js';
import { CANCELLED, recordCancelled, runJob } from './run-job.js';

const RETRY_MILLISECONDS = 2000;

interface Entry {
  stop: AbortController;
  running: boolean;
  progress?: Progress;
  settled: Promise<void>;
}

export interface EmbeddedQueueOptions extends Pick<JobRun, 'store' | 'limits' | 'maxSeconds' | 'onState'> {
  lane: Lane;
  /** Whether there is memory to start on this much input now, beside the jobs that are running. */
  mayStart(inputBytes: number, runningJobs: number): boolean;
  /** A job's record could not be written. The job is tried again. */
  onError(error: unknown, key: JobKey): void;
}

/** Runs jobs in this process's own children, in order of arrival. After a restart, the store says what to add again. */
export class EmbeddedQueue implements JobQueue {
  readonly #entries = new Map<string, Entry>();
  readonly #changes = new EventEmitter().setMaxListeners(0);
  #draining = false;

  constructor(private readonly options: EmbeddedQueueOptions) {}

  async add({ owner, id, inputs }: Job): Promise<void> {
    if (this.#draining || this.#entries.has(id)) return;
    const entry: Entry = { stop: new AbortController(), running: false, settled: Promise.resolve() };
    this.#entries.set(id, entry);
    const inputBytes = inputs.reduce((sum, { size }) => sum + size, 0);
    entry.settled = this.#run({ owner, id }, inputBytes, entry).finally(() => this.#entries.delete(id));
  }

  async cancel(key: JobKey): Promise<void> {
    const entry = this.#entries.get(key.id);
    entry?.stop.abort(CANCELLED);
    await entry?.settled;
    await recordCancelled(key, { store: this.options.store, onState: (job) => this.#announce(job) });
  }

  async counts(): Promise<{ queued: number; running: number }> {
    const running = this.#running();
    return { queued: this.#entries.size - running, running };
  }

  async progress({ id }: JobKey): Promise<Progress | undefined> {
    return this.#entries.get(id)?.progress;
  }

  watch({ id }: JobKey, listener: () => void): () => void {
    this.#changes.on(id, listener);
    return () => this.#changes.off(id, listener);
  }

  async drain(deadline: AbortSignal): Promise<void> {
    this.#draining = true;
    const entries = [...this.#entries.values()];
    for (const { stop, running } of entries) {
      if (!running || deadline.aborted) stop.abort();
      else deadline.addEventListener('abort', () => stop.abort());
    }
    await Promise.all(entries.map(({ settled }) => settled));
  }

  async #run(key: JobKey, inputBytes: number, entry: Entry): Promise<void> {
    const { lane, mayStart, onError, ...run } = this.options;
    const { signal } = entry.stop;
    const onState = (job: Job): void => {
      entry.progress = undefined;
      this.#announce(job);
    };
    const onProgress = (progress: Progress): void => {
      entry.progress = progress;
      this.#changes.emit(key.id);
    };
    while (!signal.aborted && !this.#draining) {
      try {
        return await lane.use(signal, async (device) => {
          while (!mayStart(inputBytes, this.#running())) await delay(RETRY_MILLISECONDS, undefined, { signal });
          entry.running = true;
          return runJob(key, { ...run, device, signal, onState, onProgress });
        });
      } catch (error) {
        entry.running = false;
        if (!signal.aborted) onError(error, key);
        await delay(RETRY_MILLISECONDS, undefined, { signal }).catch(() => {});
      }
    }
  }

  #running(): number {
    return [...this.#entries.values()].filter((entry) => entry.running).length;
  }

  #announce(job: Job): void {
    this.options.onState(job);
    this.#changes.emit(job.id);
  }
}
