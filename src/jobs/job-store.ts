import { createHash, randomBytes } from 'node:crypto';
import { copyFile, link, mkdir, readdir, rename } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { DataFolder } from './data-folder.js';
import { errorCode, explainFullDisk, flush, publish, removeFolder, unlessMissing, writeJson } from './disk.js';
import { hasEnded, ID, type Job, type JobKey, type JobState } from './job.js';
import { readPayload, spool } from './payload.js';
import type { TaskInput } from './processes/task.js';
import { FORMAT_VERSION, readRecord, UnknownFormat } from './stored-format.js';

export type NewJob = Pick<Job, 'owner' | 'id' | 'operation' | 'options' | 'format' | 'fingerprint'>;

/** An idempotency key fixes the id, so that the file system itself lets only one such job exist. */
export function newJobId(owner: string, idempotencyKey?: string): string {
  if (idempotencyKey === undefined) return randomBytes(16).toString('hex');
  return createHash('sha256').update(`${owner}\n${idempotencyKey}`).digest('hex').slice(0, 32);
}

/** Jobs on disk. Every change is one rename, and a job's state is never cached, so processes can share the folder. */
export class JobStore {
  /** Each owner's creation times by id. They never change, and knowing them spares a listing from reading every job. */
  readonly #createdAt = new Map<string, Map<string, string>>();

  constructor(
    readonly data: DataFolder,
    readonly keepSeconds: number,
  ) {}

  /** Stores a job with its inputs, durably. It gives undefined where a job of that id exists. */
  async create(fields: NewJob, inputs: TaskInput[]): Promise<Job | undefined> {
    const draft = this.data.newScratchPath();
    try {
      await mkdir(join(draft, 'inputs'), { recursive: true });
      for (const [index, { payload }] of inputs.entries()) {
        const path = join(draft, 'inputs', String(index));
        // A hard link costs no space, and the job keeps its input when the upload is deleted.
        if ('path' in payload) await link(payload.path, path).catch(() => copyFile(payload.path, path));
        else await spool(readPayload(payload), { path, memoryBytes: 0, use: 'input' });
        await flush(path);
      }
      await flush(join(draft, 'inputs'));
      const job: Job = {
        version: FORMAT_VERSION,
        ...fields,
        inputs: inputs.map(({ role, name, payload }) => ({ role, name, size: payload.size })),
        state: 'queued',
        createdAt: new Date().toISOString(),
        attempts: 0,
        crashes: 0,
      };
      await writeJson(join(draft, 'job.json'), job);
      if (await mkdir(dirname(this.folder(job)), { recursive: true })) await flush(this.data.jobs);
      await publish(draft, this.folder(job));
      return job;
    } catch (error) {
      await removeFolder(draft);
      if (['ENOTEMPTY', 'EEXIST'].includes(errorCode(error) ?? '')) return undefined;
      throw explainFullDisk(error);
    }
  }

  /** A job that has expired is removed on sight. */
  async read(key: JobKey): Promise<Job | undefined> {
    if (!ID.test(key.id)) return undefined;
    const job = await readRecord<Job>(join(this.folder(key), 'job.json'), `Job ${key.id}`);
    if (!job) return undefined;
    if ((this.expiresAt(job)?.getTime() ?? Infinity) > Date.now()) return job;
    await this.remove(job);
    return undefined;
  }

  /** Gives the record that now holds, which is `job` itself unless another writer has ended the job. */
  async write(job: Job): Promise<Job> {
    await writeJson(join(this.folder(job), 'job.json'), job);
    if (hasEnded(job)) await removeFolder(join(this.folder(job), 'inputs'));
    return job;
  }

  async remove(key: JobKey): Promise<void> {
    const doomed = this.data.newScratchPath();
    await rename(this.folder(key), doomed).catch(unlessMissing);
    this.#createdAt.get(key.owner)?.delete(key.id);
    await removeFolder(doomed);
  }

  /** One page of an owner's jobs, newest first. `next` is the `cursor` of the page after it. */
  async list(owner: string, page: { limit: number; cursor?: string; state?: JobState }): Promise<JobPage> {
    const known = this.#createdAt.get(owner);
    const times = new Map<string, string>();
    for (const id of (await readdir(join(this.data.jobs, owner)).catch(unlessMissing)) ?? []) {
      const time = known?.get(id) ?? (await this.#readIfSound({ owner, id }))?.createdAt;
      if (time !== undefined) times.set(id, time);
    }
    this.#createdAt.set(owner, times);
    const positions = [...times].map(([id, time]) => `${Date.parse(time)}-${id}`).sort();
    const jobs: Job[] = [];
    let last: string | undefined;
    for (const position of positions.reverse()) {
      if (page.cursor !== undefined && position >= page.cursor) continue;
      const job = await this.#readIfSound({ owner, id: position.split('-')[1] });
      if (!job || (page.state !== undefined && job.state !== page.state)) continue;
      if (jobs.length === page.limit) return { jobs, next: last };
      jobs.push(job);
      last = position;
    }
    return { jobs };
  }

  /** Reads every owner's jobs, which removes the expired ones, and gives those still to be run, oldest first. */
  async sweep(): Promise<Job[]> {
    const unfinished: Job[] = [];
    for (const owner of await readdir(this.data.jobs, { withFileTypes: true })) {
      if (!owner.isDirectory()) continue;
      for (const id of await readdir(join(this.data.jobs, owner.name))) {
        const job = await this.#readIfSound({ owner: owner.name, id });
        if (job && !hasEnded(job)) unfinished.push(job);
      }
    }
    return unfinished.sort((a, b) => a.createdAt.localeCompare(b.createdAt));
  }

  expiresAt({ finishedAt }: Job): Date | undefined {
    return finishedAt === undefined ? undefined : new Date(Date.parse(finishedAt) + this.keepSeconds * 1000);
  }

  inputs(job: Job): TaskInput[] {
    const folder = join(this.folder(job), 'inputs');
    return job.inputs.map(({ size, ...input }, index) => ({
      ...input,
      payload: { size, path: join(folder, String(index)) },
    }));
  }

  resultFolder(key: JobKey): string {
    return join(this.folder(key), 'result');
  }

  protected folder({ owner, id }: JobKey): string {
    return join(this.data.jobs, owner, id);
  }

  /** A record that is damaged, or of a later format, fails the requests for that job, and no others. */
  #readIfSound(key: JobKey): Promise<Job | undefined> {
    return this.read(key).catch((error) => {
      if (!(error instanceof SyntaxError || error instanceof UnknownFormat)) throw error;
      return undefined;
    });
  }
}

export interface JobPage {
  jobs: Job[];
  next?: string;
}
