import { mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname, isAbsolute, join } from 'node:path';
import { HamtileError } from '../../errors.js';
import type { BatchSource } from '../../formats/source.js';
import { chooseOutput, writeTable } from '../../formats/write-table.js';
import type { Monitor } from '../../progress.js';
import { systemReason } from '../../system-reason.js';

export type FileContent = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/** Writes files into a draft folder, whose owner moves them to their place once all are complete. */
export class DraftFiles {
  readonly #folder: string;
  readonly #monitor: Monitor;

  constructor(folder: string, monitor: Monitor) {
    this.#folder = folder;
    this.#monitor = monitor;
  }

  /** Where a file goes, for a program or a writer that needs a path. `name` may have folders in it. */
  path(name: string): string {
    return inside(this.#folder, name);
  }

  /** The name gives the format and the compression. Returns the number of rows. */
  async writeTable(name: string, table: Omit<BatchSource, 'name'>): Promise<number> {
    const { format, compression } = chooseOutput(name);
    let rows = 0;
    async function* batches() {
      for await (const batch of table.batches) {
        rows += batch.numRows;
        yield batch;
      }
    }
    await this.writeFile(name, writeTable({ schema: table.schema, batches: batches() }, format, compression));
    return rows;
  }

  async writeFile(name: string, content: FileContent): Promise<void> {
    const path = this.path(name);
    await explainingOutput(path, async () => {
      await mkdir(dirname(path), { recursive: true });
      const file = await open(path, 'wx');
      try {
        for await (const chunk of typeof content === 'string' || content instanceof Uint8Array ? [content] : content) {
          this.#monitor.signal?.throwIfAborted();
          await file.writeFile(chunk);
        }
      } finally {
        await file.close();
      }
    });
  }
}

/** Joins a relative name to a folder that it cannot leave. */
export function inside(folder: string, name: string): string {
  if (isAbsolute(name) || name.split(/[/\\]/).some((part) => ['', '.', '..'].includes(part))) {
    throw new HamtileError('output', `${folder}: "${name}" is not the name of a file inside it.`);
  }
  return join(folder, name);
}

export async function replaceFile(path: string, text: string): Promise<void> {
  const draft = `${path}.partial`;
  await rm(draft, { force: true });
  const file = await open(draft, 'wx');
  try {
    await file.writeFile(text);
  } finally {
    await file.close();
  }
  await rename(draft, path);
}

export async function explainingOutput<Value>(path: string, work: () => Promise<Value>): Promise<Value> {
  try {
    return await work();
  } catch (cause) {
    const reason = systemReason(cause);
    throw reason ? new HamtileError('output', `${path}: cannot be written: ${reason}`, { cause }) : cause;
  }
}
