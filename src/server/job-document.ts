import type { Job } from '../jobs/job.js';
import type { Progress } from '../progress.js';
import { describeFailure, type ProblemDocument } from './problem.js';
import type { Services } from './services.js';

/** A job as clients see it. */
export interface JobDocument
  extends Pick<Job, 'id' | 'operation' | 'state' | 'options' | 'inputs' | 'attempts' | 'summary'>,
    Pick<Job, 'createdAt' | 'startedAt' | 'finishedAt'> {
  expiresAt?: string;
  progress: Progress | null;
  error?: ProblemDocument;
}

export async function describeJob(job: Job, { store, queue }: Services): Promise<JobDocument> {
  const { id, operation, state, options, inputs, attempts, createdAt, startedAt, finishedAt, summary, error } = job;
  return {
    id,
    operation,
    state,
    progress: (state === 'running' && (await queue.progress(job))) || null,
    options,
    inputs,
    attempts,
    createdAt,
    startedAt,
    finishedAt,
    expiresAt: store.expiresAt(job)?.toISOString(),
    summary,
    error: error && describeFailure(error.kind, error.message),
  };
}
