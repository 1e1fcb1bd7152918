import { join } from 'node:path';
import { writeJsonOnce } from '../disk.js';
import { hasEnded, type Job, type JobKey } from '../job.js';
import { JobStore } from '../job-store.js';
import { readRecord } from '../stored-format.js';

/**
 * Jobs that several machines write. A job ends once: the first process to make its `end.json` decides how, and no later
 * record, as from a worker that was taken for dead, can undo that.
 */
export class SharedStore extends JobStore {
  override async read(key: JobKey): Promise<Job | undefined> {
    const job = await super.read(key);
    const end = job && !hasEnded(job) && (await this.#readEnd(key));
    return end ? super.write(end).catch(() => end) : job;
  }

  override async write(job: Job): Promise<Job> {
    const isFirst = hasEnded(job) && (await writeJsonOnce(join(this.folder(job), 'end.json'), job));
    return super.write(isFirst ? job : ((await this.#readEnd(job)) ?? job));
  }

  /** Where a step leaves its file for the next. It lies among the inputs, and so goes when the job ends. */
  stepFolder(key: JobKey, name: string): string {
    return join(this.folder(key), 'inputs', name);
  }

  #readEnd(key: JobKey): Promise<Job | undefined> {
    return readRecord<Job>(join(this.folder(key), 'end.json'), `Job ${key.id}`);
  }
}
