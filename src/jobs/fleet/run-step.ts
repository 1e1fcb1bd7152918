import { stat } from 'node:fs/promises';
import type { ResultFormatName } from '../../formats/file-formats.js';
import type { ShardStep } from '../../operations/shards/steps.js';
import type { Summary } from '../../summary.js';
import { attempt, type JobRun } from '../attempt.js';
import { unlessMissing } from '../disk.js';
import { hasEnded, type Job } from '../job.js';
import { ProcessCrash } from '../processes/device-process.js';
import type { TaskInput } from '../processes/task.js';
import { resultFile, storedFormat } from '../result-file.js';
import { failure, MAX_ATTEMPTS, MAX_CRASHES, recordChange, tooManyDeaths } from '../run-job.js';
import type { SharedStore } from './shared-store.js';
import type { Step } from './ticket.js';

const STEP_FORMAT = 'arrow-file';

type StepRun = JobRun & { store: SharedStore };

export function shardsOf({ operation, options }: Job): number {
  return operation === 'cluster' ? Number(options.shards ?? 1) : 1;
}

/**
 * Runs one step of a sharded job, unless its file is there already, and records the job's end if it brings one.
 * `deaths` is the number of workers that have died during this step.
 */
export async function runStep(stored: Job, step: Step, deaths: number, run: StepRun): Promise<void> {
  let job = stored;
  if (deaths >= MAX_ATTEMPTS) return void (await recordChange(job, tooManyDeaths(deaths), run));
  if (job.state === 'queued') {
    const startedAt = new Date().toISOString();
    job = await recordChange(job, { state: 'running', startedAt, attempts: job.attempts + 1 }, run);
    if (hasEnded(job)) return;
  }
  let end: Partial<Job> | undefined;
  try {
    end = await new ShardedJob(job, run).perform(step);
  } catch (error) {
    if (run.signal.aborted) return;
    // A crash comes here only as the last of its step's tries.
    end = failure({ ...job, crashes: MAX_CRASHES - 1 }, error as Error);
  }
  if (end) await recordChange(job, end, run);
}

/** Each step makes what it needs and does not find, so no order of steps, and no repeat of one, can spoil the job. */
class ShardedJob {
  constructor(
    private readonly job: Job,
    private readonly run: StepRun,
  ) {}

  async perform(step: Step): Promise<Partial<Job> | undefined> {
    const { job, run } = this;
    // The prepared file is about as large as the input, which has its own limit.
    const unlimited = { ...run, limits: { ...run.limits, maxResultBytes: Number.POSITIVE_INFINITY } };
    const prepared = await this.#file('prepared', 'prepare', job.options, run.store.inputs(job), unlimited);
    if (step === 'start') return undefined;

    const { device, maxMemory, threads } = job.options;
    const search = (shard: number): Promise<TaskInput> =>
      this.#file(`shard-${shard}`, 'search', { shard, device, maxMemory, threads }, [prepared], run);
    if (step !== 'merge') return void (await search(step));

    const inputs = [prepared];
    for (let shard = 0; shard < shardsOf(job); shard++) inputs.push(await search(shard));
    const folder = run.store.resultFolder(job);
    return {
      state: 'done',
      summary: await this.#attempt('merge', { maxMemory }, inputs, storedFormat(job), folder, run),
    };
  }

  async #file(
    name: string,
    step: ShardStep,
    options: Job['options'],
    inputs: TaskInput[],
    run: StepRun,
  ): Promise<TaskInput> {
    const folder = run.store.stepFolder(this.job, name);
    const path = resultFile(folder, STEP_FORMAT);
    if (!(await stat(path).catch(unlessMissing))) await this.#attempt(step, options, inputs, STEP_FORMAT, folder, run);
    return { role: 'input', name: path, payload: { path, size: (await stat(path)).size } };
  }

  async #attempt(
    step: ShardStep,
    options: Job['options'],
    inputs: TaskInput[],
    format: ResultFormatName,
    folder: string,
    run: StepRun,
  ): Promise<Summary> {
    for (let tries = 1; ; tries++) {
      try {
        return await attempt({ kind: 'run', operation: 'cluster', step, options, inputs }, format, folder, run);
      } catch (error) {
        if (!(error instanceof ProcessCrash) || tries === MAX_CRASHES) throw error;
      }
    }
  }
}
