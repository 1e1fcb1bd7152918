import { EventEmitter } from 'node:events';
import { Queue } from 'bullmq';
import type { Logger } from 'pino';
import type { Progress } from '../../progress.js';
import type { Summary } from '../../summary.js';
import type { JobRun } from '../attempt.js';
import type { Job, JobKey } from '../job.js';
import { type JobNews, newsOf } from '../job-news.js';
import type { JobQueue } from '../job-queue.js';
import { recordCancelled } from '../run-job.js';
import { FORMAT_VERSION } from '../stored-format.js';
import { connectRedis } from './connect-redis.js';
import { Link, PREFIX } from './link.js';
import { queueNameOf } from './queue-name.js';
import { type Message, type Ticket, ticketId, ticketOptions } from './ticket.js';

const RESTORE_MILLISECONDS = 60_000;
/** BullMQ runs jobs without a priority first, so the shards of a job that has begun go ahead of new jobs. */
const NEW_JOB_PRIORITY = 1;

export interface RedisQueueOptions extends Pick<JobRun, 'store' | 'limits' | 'maxSeconds'> {
  onState(job: JobNews): void;
  onRun(summary: Summary): void;
  log: Logger;
}

/**
 * Leaves jobs to workers, through BullMQ. Redis may be down, or lose all that it holds: each time it is back, and now
 * and then besides, every unfinished job in the store that it does not have is added again.
 */
export class RedisQueue implements JobQueue {
  readonly #queue: Queue<Ticket>;
  readonly #changes = new EventEmitter().setMaxListeners(0);
  readonly #timer = setInterval(() => this.#restore(), RESTORE_MILLISECONDS).unref();
  /** The last that Redis gave, with the jobs that have been accepted since without it. */
  #counts = { queued: 0, running: 0 };

  private constructor(
    private readonly link: Link,
    private readonly options: RedisQueueOptions,
  ) {
    this.#queue = new Queue<Ticket>(link.queueName, { connection: link.redis, prefix: PREFIX });
    this.#queue.on('error', (err) => options.log.debug({ err }, 'queue error'));
    link.redis.on('ready', () => this.#restore());
  }

  static async connect(url: string, options: RedisQueueOptions): Promise<RedisQueue> {
    const name = String(await queueNameOf(options.store.data, true));
    const link = new Link(await connectRedis(url, options.log), name);
    const queue = new RedisQueue(link, options);
    await link.listen((message) => queue.#hear(message));
    await queue.#queue.waitUntilReady();
    return queue;
  }

  /** The job is safe on disk already, so it is accepted even while Redis is down. */
  async add(job: Job): Promise<void> {
    try {
      await this.#enqueue(job);
    } catch (err) {
      this.#counts.queued++;
      this.options.log.warn({ job: job.id, err }, 'job will be queued when Redis is back');
    }
  }

  /** A worker stops when it hears of this, or else when it next looks at the job's record. */
  async cancel(key: JobKey): Promise<void> {
    const removals: Promise<number>[] = [];
    const onState = (job: Job): void => {
      this.#changes.emit(job.id);
      this.link.tell({ id: job.id, news: newsOf(job) });
      for (const step of ['start', 'merge'] as const) removals.push(this.#queue.remove(ticketId(job, step)));
    };
    await recordCancelled(key, { store: this.options.store, onState });
    await Promise.allSettled(removals);
  }

  /** Each shard on a worker counts as running. */
  async counts(): Promise<{ queued: number; running: number }> {
    const counts = await this.#queue.getJobCounts('prioritized', 'delayed', 'active').catch(() => undefined);
    if (counts) this.#counts = { queued: counts.prioritized + counts.delayed, running: counts.active };
    return { ...this.#counts };
  }

  progress({ id }: JobKey): Promise<Progress | undefined> {
    return this.link.progress(id);
  }

  watch({ id }: JobKey, listener: () => void): () => void {
    this.#changes.on(id, listener);
    return () => this.#changes.off(id, listener);
  }

  /** Workers go on without the server. */
  async drain(): Promise<void> {}

  close(): void {
    clearInterval(this.#timer);
    this.link.close();
  }

  /** A start leaves the queue only after it has added its merge, so in this order the two are never both missed. */
  async #enqueue(job: Job): Promise<void> {
    for (const step of ['start', 'merge'] as const) if (await this.#queue.getJob(ticketId(job, step))) return;
    const { limits, maxSeconds } = this.options;
    const ticket: Ticket = {
      version: FORMAT_VERSION,
      owner: job.owner,
      id: job.id,
      createdAt: job.createdAt,
      step: 'start',
      limits,
      maxSeconds,
    };
    await this.#queue.add('start', ticket, { ...ticketOptions(ticket), priority: NEW_JOB_PRIORITY });
  }

  async #restore(): Promise<void> {
    try {
      for (const job of await this.options.store.sweep()) await this.#enqueue(job);
    } catch (err) {
      this.options.log.warn({ err }, 'the queue could not be checked against the stored jobs');
    }
    for (const id of this.#changes.eventNames()) this.#changes.emit(id);
  }

  async #hear({ id, news }: Message): Promise<void> {
    const { store, onState, onRun } = this.options;
    this.#changes.emit(id);
    if (!news) return;
    onState(news);
    const job = news.state === 'done' ? await store.read(news).catch(() => undefined) : undefined;
    if (job?.summary) onRun(job.summary);
  }
}
