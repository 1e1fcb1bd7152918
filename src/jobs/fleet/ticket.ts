import type { JobsOptions } from 'bullmq';
import type { Job, JobKey } from '../job.js';
import type { JobNews } from '../job-news.js';
import type { TaskLimits } from '../processes/task.js';
import type { Versioned } from '../stored-format.js';

/** `start` runs a whole job, or prepares its shards. A number is a shard to search. */
export type Step = 'start' | number | 'merge';

/** The data of a BullMQ job: which stored job and step to run, under the server's limits. */
export interface Ticket extends JobKey, Versioned {
  /** An idempotency key gives a new job the id of a deleted one. */
  createdAt: string;
  step: Step;
  limits: TaskLimits;
  maxSeconds: number;
}

/** What servers and workers publish: that a job's progress has changed, or its state. */
export type Message = { id: string; news?: JobNews };

const RETRY_MILLISECONDS = 2000;

/** It is fixed, so that a step which is in the queue cannot be added again. */
export function ticketId({ id, createdAt }: Pick<Job, 'id' | 'createdAt'>, step: Step): string {
  return `${id}-${Date.parse(createdAt)}-${step}`;
}

/**
 * A job's own failure is recorded on disk. BullMQ sees one only where that could not be done, and tries again for ever.
 * Unless it is told otherwise, it keeps the stack of every try.
 */
export function ticketOptions(ticket: Ticket) {
  return {
    jobId: ticketId(ticket, ticket.step),
    attempts: Number.MAX_SAFE_INTEGER,
    backoff: RETRY_MILLISECONDS,
    stackTraceLimit: 1,
    removeOnComplete: true,
  } satisfies JobsOptions;
}
