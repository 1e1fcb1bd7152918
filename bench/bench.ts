import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { entryPath } from '../src/entry-path.js';
import type { Finding } from './finding.js';
import type { Run } from './time-clustering.js';
import { type Timing, timeProcess } from './time-process.js';

/** The size at which the targets are stated. */
export const STANDARD_SIZE = 1_000_000;

export interface BenchSettings {
  /** Sequences in the main workload. The others scale with it. */
  size: number;
  repeats: number;
  /** A folder of ready tables, which take the place of generated ones of the same name. */
  tables?: string;
  /** An empty folder, removed afterwards. */
  scratch: string;
  /** Stops the processes that the benchmark has started. */
  signal: AbortSignal;
  log(line: string): void;
}

/** What the cases of one benchmark share. */
export class Bench {
  readonly settings: BenchSettings;
  readonly findings: Finding[] = [];
  readonly runs: Run[] = [];
  /** Things that a reader of the figures should know, such as a peer that was not found. */
  readonly notes: string[] = [];
  readonly #remembered = new Map<string, Promise<unknown>>();

  constructor(settings: BenchSettings) {
    this.settings = settings;
  }

  record(finding: Finding): void {
    this.findings.push(finding);
  }

  /** A path in the scratch folder. */
  path(name: string): string {
    return join(this.settings.scratch, name);
  }

  /** Does `work` the first time that `key` is asked for, so that cases can share inputs and baselines. */
  once<Value>(key: string, work: () => Promise<Value>): Promise<Value> {
    if (!this.#remembered.has(key)) this.#remembered.set(key, work());
    return this.#remembered.get(key) as Promise<Value>;
  }

  /** The ready table of this name, or else a file that `write` makes. */
  input(name: string, write: (path: string) => Promise<void>): Promise<string> {
    return this.once(`input ${name}`, async () => {
      const ready = this.settings.tables && join(this.settings.tables, name);
      if (ready && existsSync(ready)) {
        this.notes.push(`${name} is a ready table, not a generated one.`);
        return ready;
      }
      this.settings.log(`generating ${name}`);
      await write(this.path(name));
      return this.path(name);
    });
  }

  /** Times a program from its start to its exit. It throws unless the exit code is 0. */
  time(program: string, words: string[]): Promise<Timing> {
    return timeProcess(program, words, this.settings.scratch, this.settings.signal);
  }

  /** Times the command. */
  hamtile(words: string[]): Promise<Timing> {
    return this.time(process.execPath, [entryPath('hamtile'), ...words]);
  }
}
