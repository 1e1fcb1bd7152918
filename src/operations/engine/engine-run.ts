import { availableParallelism } from 'node:os';
import type { RecordBatch, Schema } from 'apache-arrow';
import { BYTES_PER_ENTRY } from '../../search/neighbour-lists.js';
import { type ChooseDevice, Search } from '../../search/search.js';
import { hasAddressLimit, MemoryBudget } from '../../sequences/memory.js';
import { emptySummary, type Summary } from '../../summary.js';
import type { Context, Inputs, Result } from '../operation.js';
import { parseSize, type ResourceOptions } from '../options/engine-options.js';
import type { Lists } from '../options/input-options.js';

/** Neighbour lists take at most this much, however much is free: past it, further passes cost little. */
const MAX_LIST_BYTES = 600e6;
const MIN_LIST_BYTES = 16e6;
/** Every thread hashes every row, which leaves little for more of them to gain. */
const DEFAULT_THREADS = 16;
/** A thread's own heap, batches and hit records. */
const THREAD_BYTES = 64e6;

/** What the operations on the search engine share while they run: a summary, a memory budget and a device. */
export class EngineRun {
  readonly summary: Summary;
  readonly budget: MemoryBudget;
  readonly search: Search;
  readonly context: Context;
  private readonly choose: ChooseDevice;

  private constructor(operation: string, options: ResourceOptions, context: Context) {
    this.summary = emptySummary(operation);
    this.budget = new MemoryBudget(options.maxMemory === undefined ? undefined : parseSize(options.maxMemory));
    this.choose = (estimate) => context.devices.choose(options.device, estimate);
    this.search = new Search(this.choose, context, (sharedBytes) => this.countThreads(sharedBytes, options.threads));
    this.context = context;
  }

  /** An adapter that was asked for is opened now, so that its absence shows before a long read. */
  static async start(operation: string, options: ResourceOptions, context: Context): Promise<EngineRun> {
    const run = new EngineRun(operation, options, context);
    if (options.device === 'gpu') await run.stage('open', () => run.search.device());
    return run;
  }

  /** The entries of neighbour lists that fit what is left of the budget. */
  get maxEntries(): number {
    const bytes = this.budget.fits(2 * MAX_LIST_BYTES) ? MAX_LIST_BYTES : this.budget.spare() / 2;
    return Math.floor(Math.max(MIN_LIST_BYTES, bytes) / BYTES_PER_ENTRY);
  }

  private countThreads(sharedBytes: number, wanted = DEFAULT_THREADS): number {
    // V8 ends the whole process where it cannot reserve a thread's address space.
    if (hasAddressLimit()) return 1;
    return Math.min(wanted, availableParallelism(), Math.floor((this.budget.spare() - sharedBytes) / THREAD_BYTES));
  }

  /** Correcting reads has a search of its own, so that its small jobs do not settle the device of the main one. */
  lists({ whitelist = [], samples = [] }: Inputs): Lists | undefined {
    if (whitelist.length + samples.length === 0) return undefined;
    return { whitelist, samples, search: new Search(this.choose, { signal: this.context.signal }) };
  }

  /** Runs `work`, and adds its time to a stage of the summary. */
  async stage<Value>(name: string, work: () => Value | Promise<Value>): Promise<Value> {
    this.context.signal?.throwIfAborted();
    const started = performance.now();
    const value = await work();
    this.summary.seconds[name] = (this.summary.seconds[name] ?? 0) + (performance.now() - started) / 1000;
    return value;
  }

  async noteDevice(): Promise<void> {
    const { kind, name } = await this.search.device();
    this.summary.device = { kind, name, ...this.search.usage };
  }

  /** `figures` become part of the summary, where `batches` may go on changing them. */
  async result<Figures extends object>(
    schema: Schema,
    batches: (figures: Figures) => Iterable<RecordBatch> | AsyncIterable<RecordBatch>,
    figures: Figures,
    rowCount?: number,
  ): Promise<Result<Figures>> {
    const summary = Object.assign(this.summary, figures);
    const { context } = this;
    const noteDevice = (): Promise<void> => this.noteDevice();
    await noteDevice();
    async function* followed(): AsyncGenerator<RecordBatch> {
      const started = performance.now();
      let done = 0;
      for await (const batch of batches(summary)) {
        context.signal?.throwIfAborted();
        yield batch;
        done += batch.numRows;
        context.onProgress?.({ stage: 'write', done, total: rowCount });
      }
      summary.seconds.write = (performance.now() - started) / 1000;
      await noteDevice();
    }
    return { schema, batches: followed(), summary };
  }
}
