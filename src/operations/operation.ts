import type { RecordBatch, Schema } from 'apache-arrow';
import type * as v from 'valibot';
import type { Devices } from '../devices/devices.js';
import type { Monitor } from '../progress.js';

/** The bytes of one file, pipe or upload. */
export interface ByteSource {
  /** What messages call it. */
  name: string;
  /** The length in bytes, where it is known. */
  size?: number;
  /** Refuse the source once it has decompressed to more bytes than this. */
  maxDecompressedBytes?: number;
  /** Called once. The reader keeps the chunks, so the source must not reuse them. */
  chunks(): AsyncIterable<Uint8Array>;
}

/** Rows that are already in Arrow form. */
export interface BatchSource {
  name: string;
  schema: Schema;
  batches: Iterable<RecordBatch> | AsyncIterable<RecordBatch>;
}

export type Source = ByteSource | BatchSource;

/** `input` is the main input; further keys are the operation's `extraInputs`. Several sources are read as one. */
export interface Inputs {
  input: Source[];
  [name: string]: Source[] | undefined;
}

export interface Context extends Monitor {
  devices: Devices;
}

/** What a run reports about itself. It is plain JSON, and operations add their own figures. */
export interface Summary {
  operation: string;
  /** What was detected in each source. */
  inputs: InputSummary[];
  /** Rows read, and the sum of their counts. */
  rows: number;
  count: number;
  /** What is missing from the result, by reason. */
  dropped: Record<string, { rows: number; count: number }>;
  warnings: string[];
  /** Wall-clock seconds by stage. */
  seconds: Record<string, number>;
  device?: DeviceSummary;
}

export interface InputSummary {
  name: string;
  format: string;
  /** Further findings, such as `compression`, `delimiter`, `column` and `countColumn`. */
  [finding: string]: string | number | boolean | string[] | null | undefined;
}

export interface DeviceSummary {
  kind: 'hardware' | 'software' | 'cpu';
  name: string;
  /** Sequence pairs whose distance was computed. */
  comparisons: number;
  /** Seconds spent waiting for the device. */
  seconds: number;
  bytesUploaded: number;
  bytesDownloaded: number;
}

export interface Result<Figures = object> {
  schema: Schema;
  /** Made as they are read, and read once. */
  batches: AsyncIterable<RecordBatch>;
  /** Complete once `batches` has ended. */
  summary: Summary & Figures;
}

/** One thing that hamtile does. The command, the server and the library are all derived from these. */
export interface Operation<Entries extends v.ObjectEntries = v.ObjectEntries, Figures = object> {
  name: string;
  description: string;
  /** Inputs beside the main one: a file flag of the command, a part of a multipart request. */
  extraInputs: Record<string, { description: string; required: boolean }>;
  options: v.StrictObjectSchema<Entries, undefined>;
  fileFormat?: undefined;
  run(
    inputs: Inputs,
    options: v.InferOutput<v.StrictObjectSchema<Entries, undefined>>,
    context: Context,
  ): Promise<Result<Figures>>;
}

/** A result that is a file. It is computed as it is read, once, and `summary` is complete when `chunks` has ended. */
export interface FileResult<Figures = object> {
  chunks: AsyncIterable<Uint8Array>;
  summary: Summary & Figures;
}

/** An operation whose result is a file of one format, and not a table. */
export interface FileOperation<Entries extends v.ObjectEntries = v.ObjectEntries, Figures = object>
  extends Omit<Operation<Entries>, 'fileFormat' | 'run'> {
  fileFormat: 'bam';
  run(...parameters: Parameters<Operation<Entries>['run']>): Promise<FileResult<Figures>>;
}

export type AnyOperation = Operation | FileOperation;

export function emptySummary(operation: string): Summary {
  return { operation, inputs: [], rows: 0, count: 0, dropped: {}, warnings: [], seconds: {} };
}

export function recordDropped(summary: Summary, reason: string, rows: number, count: number): void {
  if (rows === 0) return;
  const before = summary.dropped[reason] ?? { rows: 0, count: 0 };
  summary.dropped[reason] = { rows: before.rows + rows, count: before.count + count };
}
