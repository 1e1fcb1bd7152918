import type { ErrorKind } from '../../errors.js';
import type { ResultFormatName } from '../../formats/file-formats.js';
import type { ShardStep } from '../../operations/shards/steps.js';
import type { Progress } from '../../progress.js';
import type { Summary } from '../../summary.js';
import type { Payload } from '../payload.js';

export interface TaskInput {
  /** `input`, or one of the operation's `extraInputs`. */
  role: string;
  /** What messages call it. It is the user's text, and never part of a path. */
  name: string;
  payload: Payload;
}

export interface TaskLimits {
  maxDecompressedBytes: number;
  maxResultBytes: number;
  maxMemoryBytes?: number;
}

export type Work =
  /** With `step`, only that step of a sharded clustering. */
  | { kind: 'run'; operation: string; step?: ShardStep; options: Record<string, unknown>; inputs: TaskInput[] }
  /** Reads a stored result again, to write it in another format. */
  | { kind: 'convert'; stored: Payload; summary: Summary }
  /** Reads the first rows only. */
  | { kind: 'inspect'; options: Record<string, unknown>; input: TaskInput };

/** What a device process is asked to do: some work that gives a table, and where that table's bytes go. */
export interface Task {
  work: Work;
  output: { format: ResultFormatName; path: string; memoryBytes: number };
  limits: TaskLimits;
}

export interface TaskResult {
  payload: Payload;
  summary: Summary;
}

/** A process has one task at a time, and answers each with `done` or `failed`, even a cancelled one. */
export type ToProcess = { type: 'perform'; task: Task } | { type: 'cancel' };

export type FromProcess =
  | { type: 'progress'; progress: Progress }
  | { type: 'done'; result: TaskResult }
  | { type: 'failed'; kind?: ErrorKind; message: string; stack?: string };
