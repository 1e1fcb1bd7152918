import { type RecordBatch, type Schema, Table } from 'apache-arrow';
import type * as v from 'valibot';
import { Devices } from '../devices/devices.js';
import { HamtileError } from '../errors.js';
import type { Inputs, Operation } from '../operations/operation.js';
import { addCallWarnings, idleOptionWarnings } from '../operations/options/idle-options.js';
import { parseOptions } from '../operations/options/parse-options.js';
import type { Monitor } from '../progress.js';
import type { Summary } from '../summary.js';
import { type Input, toSources } from './input.js';

/**
 * A whole result.
 *
 * @example
 * const { table, summary }: TableResult = await cluster('barcodes.tsv');
 */
export interface TableResult<Figures = object> {
  table: Table;
  summary: Summary & Figures;
}

/**
 * A result that is computed as it is read, once. `summary` is complete when `batches` has ended.
 *
 * @example
 * const { batches }: StreamResult = await distances('barcodes.tsv');
 * for await (const batch of batches) console.log(batch.numRows);
 */
export interface StreamResult<Figures = object> {
  schema: Schema;
  batches: AsyncIterable<RecordBatch>;
  summary: Summary & Figures;
}

/** Shared by every call, so that an adapter is opened once. An idle device holds no handle on the event loop. */
export const devices = new Devices();

export async function stream<Entries extends v.ObjectEntries, Outcome extends { summary: Summary }>(
  operation: Omit<Operation<Entries>, 'run' | 'fileFormat'> & {
    run(...parameters: Parameters<Operation<Entries>['run']>): Promise<Outcome>;
  },
  input: Input,
  settings: Monitor,
): Promise<Outcome> {
  if (typeof settings !== 'object' || settings === null) {
    throw new HamtileError('usage', `The options of ${operation.name} must be an object.`);
  }
  const { signal, onProgress, ...rest } = settings;
  const given: Record<string, unknown> = rest;
  const warnings: string[] = [];
  const inputs: Inputs = { input: toSources(input, 'input', warnings) };
  for (const [role, { description, required }] of Object.entries(operation.extraInputs)) {
    if (given[role] !== undefined) inputs[role] = toSources(given[role] as Input, role, warnings);
    else if (required) throw new HamtileError('usage', `${role} is required. ${description}`);
    delete given[role];
  }
  const options = parseOptions(operation.options, given);
  signal?.throwIfAborted();
  const result = await operation.run(inputs, options, { devices, signal, onProgress });
  addCallWarnings(result.summary, [...warnings, ...idleOptionWarnings(operation.name, { given, options })]);
  return result;
}

export async function collect<Figures>(pending: Promise<StreamResult<Figures>>): Promise<TableResult<Figures>> {
  const { schema, batches, summary } = await pending;
  const collected: RecordBatch[] = [];
  for await (const batch of batches) collected.push(batch);
  return { table: new Table(schema, collected), summary };
}
