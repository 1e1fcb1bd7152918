import type { RecordBatch, Schema } from 'apache-arrow';
import type * as v from 'valibot';
import type { Devices } from '../devices/devices.js';
import type { Source } from '../formats/source.js';
import type { Monitor } from '../progress.js';
import type { Summary } from '../summary.js';

/** `input` is the main input; further keys are the operation's `extraInputs`. Several sources are read as one. */
export interface Inputs {
  input: Source[];
  [name: string]: Source[] | undefined;
}

export interface Context extends Monitor {
  devices: Devices;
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

/**
 * A result that is a file. It is computed as it is read, once, and `summary` is complete when `chunks` has ended.
 *
 * @example
 * const { chunks }: FileResult = await dedup('sorted.bam');
 * await writeFile('molecules.bam', chunks);
 */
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
