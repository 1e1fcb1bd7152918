import type { Data, RecordBatch, Schema } from 'apache-arrow';
import { HamtileError } from '../../errors.js';
import type { StartedTable } from '../../formats/read-tables.js';
import type { Source } from '../../formats/source.js';
import type { Monitor } from '../../progress.js';
import { type CounterRules, type Distinct, DistinctCounter } from '../../sequences/distinct-counter.js';
import { GroupKeys } from '../../sequences/group-keys.js';
import type { SequenceSet } from '../../sequences/packed.js';
import type { SequenceRows } from '../../sequences/rows.js';
import { emptySummary, recordDropped, type Summary } from '../../summary.js';
import { findName } from '../input/choose-columns.js';
import { readSequenceRows } from '../input/sequence-rows.js';
import type { Inputs } from '../operation.js';
import type { MetricOptions } from '../options/engine-options.js';
import type { InputOptions } from '../options/input-options.js';
import type { EngineRun } from './engine-run.js';

export interface Grouping {
  groupNames: string[];
  groupKeys: GroupKeys | null;
}

export interface DistinctInput extends Distinct, Grouping {
  schema: Schema;
  /** With `mapRows`: the input as given. */
  batches: RecordBatch[];
}

/** A second list of sequences, such as the references of `match`. */
export interface OtherInput {
  sources: Source[];
  column: string | undefined;
  /** The flag that sets `column`. */
  flag: string;
}

/** What the summary says of the second list. Its rows are not part of the run's own tallies. */
export type OtherFigures = Pick<Summary, 'rows' | 'dropped'> & { sequences: number };

/** Reads the main input down to its distinct sequences, and likewise a second one, whose counts are ignored. */
export function readDistinct(
  run: EngineRun,
  inputs: Inputs,
  options: InputOptions & MetricOptions,
  rules: Partial<CounterRules> = {},
  other?: OtherInput,
): Promise<DistinctInput & { other?: { set: SequenceSet; figures: OtherFigures } }> {
  const packRules = { dropUnknown: options.unknown === 'drop', bothStrands: options.bothStrands, ...rules };
  return run.stage('read', async () => {
    const reader = new BudgetedReader(run);
    const input = await readSequenceRows(
      inputs.input,
      { ...options, lists: run.lists(inputs), keepDropped: packRules.mapRows },
      run.summary,
      reader.monitor,
    );
    const { schema, groupNames } = input;
    const groupKeys = groupNames.length > 0 ? new GroupKeys() : null;
    const counter = new DistinctCounter(packRules, groupKeys);
    const batches = await reader.count(input, counter, run.summary, packRules.mapRows ?? false);
    const second =
      other && (await readOther(run, other, options, { ...packRules, mapRows: false }, { groupNames, groupKeys }));
    const groupNumbers = groupKeys?.sort() ?? null;
    const distinct = { ...counter.finish(groupNumbers), schema, batches, groupNames, groupKeys };
    distinct.idOfRow = input.withDropped(distinct.idOfRow);
    if (!second) return distinct;
    const { set } = second.counter.finish(groupNumbers);
    set.counts.fill(1);
    const { rows, dropped } = second.summary;
    return { ...distinct, other: { set, figures: { rows, dropped, sequences: set.size } } };
  });
}

/** It is split into the same groups if it has all the group columns, and otherwise serves every group. */
async function readOther(
  run: EngineRun,
  { sources, column, flag }: OtherInput,
  main: InputOptions,
  rules: CounterRules,
  { groupNames, groupKeys }: Grouping,
): Promise<{ counter: DistinctCounter; summary: Summary }> {
  const summary = {
    ...emptySummary(run.summary.operation),
    inputs: run.summary.inputs,
    warnings: run.summary.warnings,
  };
  const reader = new BudgetedReader(run);
  const columnsFor = (table: StartedTable): InputOptions => {
    const names = table.schema.fields.map(({ name }) => name);
    const shared = groupNames.flatMap((name) => findName(names, name) ?? []);
    const isSplit = shared.length > 0 && shared.length === groupNames.length && names.length > shared.length;
    if (isSplit && table.unnamed) {
      const taken = `it has no header, and is split into groups by ${shared.join(', ')}, like the input`;
      summary.warnings.push(`${table.name}: ${taken}. To serve every group, give it a header with other names.`);
    }
    return { column: column ?? (main.column && findName(names, main.column)), groupBy: isSplit ? shared : [] };
  };
  try {
    const input = await readSequenceRows(sources, { countColumn: 'none' }, summary, reader.monitor, columnsFor);
    const counter = new DistinctCounter(rules, input.groupNames.length > 0 ? groupKeys : null);
    await reader.count(input, counter, summary, false);
    return { counter, summary };
  } catch (error) {
    if (!(error instanceof HamtileError)) throw error;
    throw new HamtileError(error.kind, error.message.replaceAll('--column', flag), { cause: error });
  }
}

/** Feeds a counter, and stops as soon as the rows so far would not fit the memory budget. */
export class BudgetedReader {
  readonly monitor: Monitor;
  private readonly run: EngineRun;
  private shareRead = 1;

  constructor(run: EngineRun) {
    this.run = run;
    this.monitor = {
      ...run.context,
      onProgress: (progress) => {
        if (progress.total && progress.done > 0) this.shareRead = progress.done / progress.total;
        run.context.onProgress?.(progress);
      },
    };
  }

  /** Returns the input's batches if they are to be kept. */
  async count(
    input: { rows: AsyncIterable<SequenceRows & { batch?: RecordBatch }> },
    counter: DistinctCounter,
    summary: Summary,
    keep: boolean,
  ): Promise<RecordBatch[]> {
    const { budget } = this.run;
    const batches: RecordBatch[] = [];
    const buffers = new WeakSet<ArrayBufferLike>();
    for await (const rows of input.rows) {
      counter.add(rows);
      if (keep && rows.batch) {
        batches.push(rows.batch);
        budget.hold(newBytes(rows.batch.data, buffers));
      }
      if (budget.fits(counter.peakBytes)) continue;
      counter.compact(1.25);
      const subject = `Working on the first ${counter.all.rows.toLocaleString('en')} rows${keep ? ' for --view rows' : ''}`;
      budget.require(counter.peakBytes, subject, this.shareRead);
    }
    budget.hold(counter.peakBytes);
    summary.rows += counter.all.rows;
    summary.count += counter.all.count;
    recordDropped(summary, 'emptySequence', counter.empty.rows, counter.empty.count);
    recordDropped(summary, 'unknownBase', counter.unknown.rows, counter.unknown.count);
    return batches;
  }
}

/** The bytes of a column's buffers, except those in `seen`: slices and dictionaries share theirs between batches. */
function newBytes(data: Data, seen: WeakSet<ArrayBufferLike>): number {
  let bytes = 0;
  for (const view of [data.values, data.valueOffsets, data.nullBitmap, ...data.variadicBuffers]) {
    if (!view || seen.has(view.buffer)) continue;
    seen.add(view.buffer);
    bytes += view.buffer.byteLength;
  }
  for (const child of [...data.children, ...(data.dictionary?.data ?? [])]) bytes += newBytes(child, seen);
  return bytes;
}
