import type { JobsOptions } from 'bullmq';
import type { Job, JobKey } from '../job.js';
import type { JobNews } from '../job-news.js';
import type { TaskLimits } from '../processes/task.js';

/** `start` runs a whole job, or prepares its shards. A number is a shard to search. */
export type Step = 'start' | number | 'merge';

/** The data of a BullMQ job: which stored job and step to run, under the server's limits. */
export interface Ticket extends JobKey {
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

/** A job's own failure is recorded on disk. BullMQ sees one only where that could not be done, and tries again. */
export function ticketOptions(
  ticket: Ticket,
): Pick<JobsOptions, 'jobId' | 'attempts' | 'backoff' | 'removeOnComplete'> {
  const jobId = ticketId(ticket, ticket.step);
  return { jobId, attempts: Number.MAX_SAFE_INTEGER, backoff: RETRY_MILLISECONDS, removeOnComplete: true };
}
