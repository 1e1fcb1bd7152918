import type { Logger } from 'pino';
import type { Job } from './job.js';

/** What is told of a job when its state changes. */
export type JobNews = Pick<Job, 'id' | 'owner' | 'operation' | 'state' | 'attempts' | 'error'>;

export function newsOf({ id, owner, operation, state, attempts, error }: JobNews): JobNews {
  return { id, owner, operation, state, attempts, error };
}

export function logState(log: Logger, { id, owner, operation, state, attempts, error }: JobNews): void {
  log[error ? 'warn' : 'info']({ job: id, owner, operation, attempts, error }, `job ${state}`);
}
