import type { ErrorKind } from '../errors.js';
import type { ResultFormatName } from '../formats/file-formats.js';
import type { Summary } from '../summary.js';

export const JOB_STATES = ['queued', 'running', 'done', 'failed', 'cancelled'] as const;
export type JobState = (typeof JOB_STATES)[number];

/** The form of the id of a job or an upload. Anything else never becomes part of a path. */
export const ID = /^[0-9a-f]{32}$/;

/** Where a job is kept. A queue carries nothing else. */
export interface JobKey {
  owner: string;
  id: string;
}

/** The contents of `job.json`. Times are ISO 8601. */
export interface Job extends JobKey {
  version: number;
  operation: string;
  /** As the request gave them; the process that runs the job parses them. */
  options: Record<string, unknown>;
  /** The result's format where a request for it names none. */
  format?: ResultFormatName;
  /** Input `i` is the file `inputs/i`. Its role is `input` or one of the operation's `extraInputs`. */
  inputs: { role: string; name: string; size: number }[];
  /** A digest of the request, where it came with an idempotency key. */
  fingerprint?: string;
  state: JobState;
  createdAt: string;
  startedAt?: string;
  finishedAt?: string;
  /** Runs begun, not counting those that an orderly stop of the server put back. */
  attempts: number;
  /** Runs that ended with the death of the device process. */
  crashes: number;
  summary?: Summary;
  error?: { kind: ErrorKind | 'internal'; message: string };
}

export function hasEnded({ state }: Pick<Job, 'state'>): boolean {
  return state !== 'queued' && state !== 'running';
}
