import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, rm, rmdir } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { HamtileError } from '../../errors.js';
import { explainingOutput, inside, replaceFile } from './files.js';
import { listFiles } from './list-files.js';
import { takeLock } from './lock.js';

// FOLDER/run.json            the record of the last run that finished
// FOLDER/...                 its outputs
// FOLDER/.hamtile/steps/     finished steps, for the next run to reuse
// FOLDER/.hamtile/draft/     the outputs of the run in progress
// FOLDER/.hamtile/owned.json the outputs that runs have put there, which are the only files that a run replaces

export const RUN_FORMAT = 1;
export const RECORD_FILE = 'run.json';

interface Ownership {
  format: number;
  protocol: string;
  outputs: string[];
}

export class RunFolder {
  readonly path: string;
  readonly draft: string;
  readonly steps: string;
  readonly #work: string;
  readonly #isNew: boolean;
  #owned: Ownership;
  #unlock = async (): Promise<void> => {};

  private constructor(path: string, protocol: string) {
    this.path = path;
    this.#isNew = !existsSync(path);
    this.#work = join(path, '.hamtile');
    this.draft = join(this.#work, 'draft');
    this.steps = join(this.#work, 'steps');
    this.#owned = { format: RUN_FORMAT, protocol, outputs: [] };
  }

  static async open(path: string, protocol: string): Promise<RunFolder> {
    const folder = new RunFolder(path, protocol);
    await explainingOutput(path, async () => {
      await mkdir(folder.#work, { recursive: true });
      folder.#unlock = await takeLock(resolve(folder.#work, 'lock'), path);
      try {
        await folder.#claim();
        await rm(folder.draft, { recursive: true, force: true });
        await mkdir(folder.draft);
      } catch (error) {
        await folder.#unlock();
        throw error;
      }
    });
    return folder;
  }

  async #claim(): Promise<void> {
    const read = (path: string): Promise<Partial<Ownership> | undefined> =>
      readFile(path, 'utf8')
        .then(JSON.parse)
        .catch(() => undefined);
    const found = (await read(join(this.#work, 'owned.json'))) ?? (await read(join(this.path, RECORD_FILE)));
    if (typeof found?.format !== 'number' || !Array.isArray(found.outputs)) return;
    const refuse = (cause: string): HamtileError => new HamtileError('output', `${this.path}: ${cause}`);
    if (found.format > RUN_FORMAT) throw refuse('a later hamtile wrote this folder. Upgrade, or choose another.');
    if (found.protocol !== this.#owned.protocol) throw refuse(`it holds a run of ${found.protocol}. Choose another.`);
    this.#owned.outputs = [...found.outputs, RECORD_FILE];
  }

  /** Puts the drafts in place of the last run's outputs. The record goes first and comes last: with it, all is there. */
  async publish(inputPaths: string[]): Promise<void> {
    await explainingOutput(this.path, async () => {
      const drafts = (await listFiles(this.draft)).map(({ name }) => name);
      const names = [...drafts.filter((name) => name !== RECORD_FILE), RECORD_FILE];
      const inputs = new Set(inputPaths.map((path) => resolve(path)));
      const isInput = (name: string): boolean => inputs.has(resolve(this.path, name));
      const old = new Set(this.#owned.outputs.filter((name) => !isInput(name)));
      const blocked = names.filter((name) => !old.has(name) && existsSync(join(this.path, name)));
      if (blocked.length > 0) {
        const way = 'Move it away and run again: finished steps are kept.';
        throw new HamtileError('output', `${join(this.path, blocked[0])}: the run would overwrite this file. ${way}`);
      }
      await this.#own([...old, ...names]);
      for (const name of [RECORD_FILE, ...old]) {
        await rm(inside(this.path, name), { force: true });
        if (name.includes('/')) await rmdir(dirname(join(this.path, name))).catch(() => {});
      }
      for (const name of names) {
        await mkdir(dirname(join(this.path, name)), { recursive: true });
        await rename(join(this.draft, name), join(this.path, name));
      }
      await this.#own(names);
    });
  }

  async #own(outputs: string[]): Promise<void> {
    this.#owned = { ...this.#owned, outputs: [...new Set(outputs)] };
    await replaceFile(join(this.#work, 'owned.json'), JSON.stringify(this.#owned));
  }

  /** Leaves nothing behind where a run failed before its first step had finished. */
  async close(): Promise<void> {
    await rm(this.draft, { recursive: true, force: true });
    await this.#unlock();
    for (const folder of [this.steps, this.#work, ...(this.#isNew ? [this.path] : [])])
      await rmdir(folder).catch(() => {});
  }
}
