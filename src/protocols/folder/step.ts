import { createHash, randomUUID } from 'node:crypto';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { type FileSource, fileSources } from '../../formats/file-sources.js';
import { readTable } from '../../formats/read-table.js';
import { toRecordBatch } from '../../formats/table.js';
import type { WritableTable } from '../../formats/write-table.js';
import { type DeviceSummary, emptySummary, type InputSummary } from '../../summary.js';
import { VERSION } from '../../version.js';
import { explainingOutput, inside } from './files.js';
import { type ListedFile, listFiles } from './list-files.js';

// A step's folder holds `files/` and `step.json`. It is built under a draft name and renamed when it is complete, and
// counts as finished only while its files have the recorded sizes and times.

const STEP_FORMAT = 1;

/** What a step told the run, which a rerun is told again. */
export interface StepNotes {
  warnings: string[];
  inputs: InputSummary[];
  device?: DeviceSummary;
}

interface StepRecord<Value> extends StepNotes {
  key: string;
  files: ListedFile[];
  value: Value;
}

/** A finished step. */
export class Step<Value = unknown> {
  readonly key: string;
  /** What the step's work returned, as JSON gives it back. */
  readonly value: Value;
  readonly notes: StepNotes;
  /** The names of the files that it wrote. */
  readonly files: string[];
  readonly #folder: string;

  constructor(folder: string, { key, value, files, ...notes }: StepRecord<Value>) {
    [this.#folder, this.key, this.value, this.notes] = [folder, key, value, notes];
    this.files = files.map(({ name }) => name);
  }

  path(name: string): string {
    return inside(join(this.#folder, 'files'), name);
  }

  /** One of its files as the input of an operation. */
  source(name: string): FileSource {
    return fileSources(this.path(name), [])[0];
  }

  /** One of its tables. An Arrow file (`.arrows`) keeps its column types, and any other is read as text. */
  async readTable(name: string): Promise<WritableTable> {
    const { schema, batches } = await readTable(this.source(name), { header: 'yes' }, emptySummary(''), {});
    async function* recordBatches(): WritableTable['batches'] {
      for await (const batch of batches) yield toRecordBatch(schema, batch);
    }
    return { schema, batches: recordBatches() };
  }
}

/** A digest of everything that a step's result depends on. What cannot be recognised again never gives the same. */
export function stepKey(needs: unknown): string {
  const text = JSON.stringify([STEP_FORMAT, VERSION, needs], (_, value) => {
    if (value instanceof Step) return value.key;
    if (value instanceof Map || value instanceof Set) return [...value];
    if (value instanceof RegExp || typeof value === 'bigint') return String(value);
    if (value?.schema && 'batches' in value) return randomUUID();
    if (typeof value?.chunks !== 'function') return value;
    const { name, size, modified } = value as FileSource;
    return modified === undefined ? randomUUID() : [resolve(name), size, modified];
  });
  return createHash('sha256').update(text).digest('hex');
}

export async function findStep<Value>(folder: string, key: string): Promise<Step<Value> | undefined> {
  try {
    const record: StepRecord<Value> = JSON.parse(await readFile(join(folder, 'step.json'), 'utf8'));
    const files = await listFiles(join(folder, 'files'));
    const isIntact = record.key === key && JSON.stringify(files) === JSON.stringify(record.files);
    return isIntact ? new Step(folder, record) : undefined;
  } catch {
    // A record that is missing or damaged only means that the step is done again.
    return undefined;
  }
}

export async function performStep<Value>(
  folder: string,
  key: string,
  work: (files: string) => Promise<StepNotes & { value: Value }>,
): Promise<Step<Value>> {
  const draft = `${folder}.partial`;
  try {
    await explainingOutput(folder, async () => {
      for (const old of [folder, draft]) await rm(old, { recursive: true, force: true });
      await mkdir(join(draft, 'files'), { recursive: true });
    });
    const done = await work(join(draft, 'files'));
    return await explainingOutput(folder, async () => {
      const text = JSON.stringify({ key, files: await listFiles(join(draft, 'files')), ...done });
      await writeFile(join(draft, 'step.json'), text);
      await rename(draft, folder);
      return new Step<Value>(folder, JSON.parse(text));
    });
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}
