import { stat } from 'node:fs/promises';
import { HamtileError } from '../errors.js';
import type { ResultFormatName } from '../formats/file-formats.js';
import type { Progress } from '../progress.js';
import type { Summary } from '../summary.js';
import { explainFullDisk, flush, publish, removeFolder, unlessMissing } from './disk.js';
import type { Job } from './job.js';
import type { JobStore } from './job-store.js';
import type { DeviceProcess } from './processes/device-process.js';
import type { TaskLimits, Work } from './processes/task.js';
import { resultFile } from './result-file.js';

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
