import { copyFile, link, mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import type * as v from 'valibot';
import type { Source } from '../formats/source.js';
import type { Context, Inputs, Operation, Result } from '../operations/operation.js';
import { parseSize, type ResourceOptions } from '../operations/options/engine-options.js';
import { parseOptions } from '../operations/options/parse-options.js';
import type { Block, Section } from '../report/blocks.js';
import type { Summary } from '../summary.js';
import { DraftFiles, explainingOutput, inside } from './folder/files.js';
import type { RunFolder } from './folder/run-folder.js';
import { findStep, performStep, type Step, type StepNotes, stepKey } from './folder/step.js';
import { HeapBudget } from './heap-budget.js';
import type { StepReport } from './run-summary.js';

const NO_ROWS = ': there are no rows.';

/**
 * What a protocol works with. Its `writeTable`, `writeFile` and `path` make the run's outputs, which appear in the
 * folder together once the protocol has finished.
 */
export class Run extends DraftFiles {
  readonly inputs: Inputs;
  readonly context: Context;
  /** `device` and `maxMemory`, for an `EngineRun` of the protocol's own. */
  readonly resources: ResourceOptions;
  /** Ask it before keeping something for each sequence in JavaScript objects. */
  readonly heap: HeapBudget;
  /** The protocol sets `rows`, `count` and `dropped`, and adds its own figures. */
  readonly summary: Summary;
  readonly sections: Section[] = [];
  readonly steps: StepReport[] = [];
  readonly #folder: RunFolder;
  /** The summaries of operations and the protocol's warnings, in order. Operations fill theirs in as they are read. */
  readonly #notes: StepNotes[] = [];

  constructor(folder: RunFolder, inputs: Inputs, resources: ResourceOptions, summary: Summary, context: Context) {
    super(folder.draft, context);
    this.#folder = folder;
    this.heap = new HeapBudget(resources.maxMemory === undefined ? undefined : parseSize(resources.maxMemory));
    [this.inputs, this.resources, this.summary, this.context] = [inputs, resources, summary, context];
  }

  /** Runs an operation on this run's device. Its warnings and what it detected become part of the run's summary. */
  async operate<Entries extends v.ObjectEntries, Figures>(
    operation: Operation<Entries, Figures>,
    inputs: Inputs | Source[],
    options: v.InferInput<Operation<Entries, Figures>['options']>,
  ): Promise<Result<Figures>> {
    const resources = Object.entries(this.resources).filter(([key]) => key in operation.options.entries);
    const parsed = parseOptions(operation.options, { ...Object.fromEntries(resources), ...options });
    const result = await operation.run(Array.isArray(inputs) ? { input: inputs } : inputs, parsed, this.context);
    this.note(result.summary);
    return result;
  }

  /** Takes in the warnings, inputs and device of a summary that did not come from `operate`. */
  note(summary: StepNotes): void {
    this.#notes.push(summary);
  }

  warn(message: string): void {
    this.note({ warnings: [message], inputs: [] });
  }

  /**
   * Does `work`, unless an earlier run in this folder finished it with the same `needs`. Those are all that the result
   * depends on: settings, sources and earlier steps, in any JSON structure. `work` writes its files through its
   * argument, and returns plain JSON. Steps run one after another, and `name` is unique and fit for a file name.
   */
  async step<Value>(name: string, needs: unknown, work: (files: DraftFiles) => Promise<Value>): Promise<Step<Value>> {
    this.context.signal?.throwIfAborted();
    const started = performance.now();
    const [folder, key] = [inside(this.#folder.steps, name), stepKey(needs)];
    const found = await findStep<Value>(folder, key);
    const step =
      found ??
      (await performStep(folder, key, async (files) => {
        const before = this.#notes.length;
        const value = await work(new DraftFiles(files, this.context));
        return { ...this.#merged(this.#notes.splice(before)), value };
      }));
    this.note(step.notes);
    this.steps.push({ name, reused: found !== undefined, seconds: (performance.now() - started) / 1000 });
    return step;
  }

  /** Makes a step's file an output, without copying it where the file system has hard links. */
  async publish(step: Step, file: string, name = file): Promise<void> {
    const path = this.path(name);
    await explainingOutput(path, async () => {
      await mkdir(dirname(path), { recursive: true });
      await link(step.path(file), path).catch(() => copyFile(step.path(file), path));
    });
  }

  /** Adds a section to the report. A string is a paragraph. Call it outside of steps, which a rerun may skip. */
  report(title: string, ...blocks: (Block | Block[])[]): void {
    this.sections.push({ title, blocks: blocks.flat() });
  }

  /** All that operations, steps and the protocol have noted. */
  get notes(): StepNotes {
    return this.#merged(this.#notes);
  }

  #merged(notes: StepNotes[]): StepNotes {
    const given = new Set(Object.values(this.inputs).flatMap((sources = []) => sources.map(({ name }) => name)));
    // A table between two operations may well be empty, and its name means nothing to the user.
    const warnings = notes
      .flatMap((note) => note.warnings)
      .filter((warning) => !warning.endsWith(NO_ROWS) || given.has(warning.slice(0, -NO_ROWS.length)));
    const inputs = notes.flatMap((note) => note.inputs).filter(({ name }) => given.delete(name));
    const devices = notes.flatMap((note) => note.device ?? []).sort((a, b) => b.comparisons - a.comparisons);
    return { warnings: [...new Set(warnings)], inputs, device: devices[0] };
  }
}
