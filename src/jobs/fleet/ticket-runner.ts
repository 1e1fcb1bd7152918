import { type Job as BullJob, type FlowProducer, WaitingError } from 'bullmq';
import type { Logger } from 'pino';
import type { Progress } from '../../progress.js';
import { hasEnded, type Job } from '../job.js';
import { logState, newsOf } from '../job-news.js';
import type { Lane } from '../processes/lane.js';
import { runJob } from '../run-job.js';
import { requireKnownFormat } from '../stored-format.js';
import type { Link } from './link.js';
import { runStep, shardsOf } from './run-step.js';
import type { SharedStore } from './shared-store.js';
import { type Message, type Step, type Ticket, ticketOptions } from './ticket.js';

/** How often a worker looks whether its job has ended elsewhere, in case it has not heard. */
const LOOK_MILLISECONDS = 2000;

export interface RunnerParts {
  store: SharedStore;
  lane: Lane;
  link: Link;
  flows: FlowProducer;
  maxMemoryBytes?: number;
  log: Logger;
}

/** Runs the tickets that BullMQ hands a worker. */
export class TicketRunner {
  readonly #running = new Map<AbortController, Ticket>();
  #isLeaving = false;

  constructor(private readonly parts: RunnerParts) {}

  hear({ id, news }: Message): void {
    for (const [stop, ticket] of this.#running) if (ticket.id === id && news && hasEnded(news)) stop.abort();
  }

  /** Stops the tickets in hand, and puts them back for other workers. */
  leave(): void {
    this.#isLeaving = true;
    for (const stop of this.#running.keys()) stop.abort();
  }

  async process(given: BullJob<Ticket>, token?: string): Promise<void> {
    const { data: ticket } = given;
    // BullMQ offers it again, and so it waits for a worker that can read it.
    requireKnownFormat(ticket, `Ticket ${given.id}`);
    const stop = new AbortController();
    const look = async (): Promise<void> => void ((await this.#unfinished(ticket)) ?? stop.abort());
    const timer = setInterval(() => look().catch(() => {}), LOOK_MILLISECONDS);
    this.#running.set(stop, ticket);
    try {
      if (!this.#isLeaving) await this.#run(ticket, given.stalledCounter, stop.signal);
    } catch (error) {
      // A job that has ended or been deleted has no use for its record.
      if (await this.#unfinished(ticket)) throw error;
    } finally {
      clearInterval(timer);
      this.#running.delete(stop);
    }
    if (!this.#isLeaving) return;
    await given.moveToWait(token);
    throw new WaitingError();
  }

  async #run(ticket: Ticket, deaths: number, signal: AbortSignal): Promise<void> {
    const { store, lane, link, log, maxMemoryBytes = Number.POSITIVE_INFINITY } = this.parts;
    const { id, step, maxSeconds } = ticket;
    const job = await this.#unfinished(ticket);
    if (!job) return;
    const shards = shardsOf(job);
    const memory = Math.min(ticket.limits.maxMemoryBytes ?? Number.POSITIVE_INFINITY, maxMemoryBytes);
    const limits = { ...ticket.limits, maxMemoryBytes: Number.isFinite(memory) ? memory : undefined };
    let tiles: number | undefined;
    const onProgress = (progress: Progress): void => {
      tiles = progress.tiles;
      link.report(id, step, shards, progress);
    };
    const onState = (changed: Job): void => {
      logState(log, changed);
      link.forgetProgress(id);
      link.tell({ id, news: newsOf(changed) });
    };
    await lane.use(signal, async (device) => {
      const run = { store, device, limits, maxSeconds, signal, onState, onProgress };
      if (shards === 1) return runJob(job, run);
      log.info({ job: id, step }, 'step started');
      await runStep(job, step, deaths, run);
      if (signal.aborted) return;
      if (typeof step === 'number') onProgress({ stage: 'search', done: 1, total: 1, tiles });
      if (step === 'start' && (await this.#unfinished(ticket))) await this.#addShards(ticket, shards);
      log.info({ job: id, step }, 'step ended');
    });
  }

  /** A flow is a tree, in which the shards cannot all have the preparation as a child. So that step adds the flow. */
  async #addShards(start: Ticket, shards: number): Promise<void> {
    const { flows, link } = this.parts;
    const node = (step: Step) => {
      const data = { ...start, step };
      return {
        name: typeof step === 'number' ? 'search' : step,
        queueName: link.queueName,
        data,
        opts: ticketOptions(data),
      };
    };
    await flows.add({ ...node('merge'), children: Array.from({ length: shards }, (_, shard) => node(shard)) });
  }

  async #unfinished(ticket: Ticket): Promise<Job | undefined> {
    const job = await this.parts.store.read(ticket);
    return job && !hasEnded(job) && job.createdAt === ticket.createdAt ? job : undefined;
  }
}
