import { accessSync, closeSync, constants, fchmodSync, fstatSync, openSync, realpathSync, renameSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { HamtileError } from '../../errors.js';
import { type FileSource, identityOf } from '../../formats/file-sources.js';
import { systemReason } from '../../system-reason.js';
import { startDraft } from './draft.js';
import { writeStandardOutput } from './standard-output.js';
import { statOutput } from './stat-output.js';
import { writeChunks } from './write-chunks.js';

type Chunks = AsyncIterable<Uint8Array> | Uint8Array[];

export interface Destination {
  /** The file that is replaced, with links followed. A stream has none. */
  file?: string;
  isTerminal: boolean;
  /** Returns false where the reader of a pipe left early. */
  write(chunks: Chunks): Promise<boolean>;
}

/** Checks, before any work is done, that `path` can be written and is none of the inputs. `-` is standard output. */
export function openDestination(path: string, inputs: FileSource[]): Destination {
  const isStandardOutput = ['-', '/dev/stdout', '/dev/fd/1'].includes(path);
  const name = isStandardOutput ? 'standard output' : path;
  const fail = (cause: unknown): never => failToWrite(name, cause);
  try {
    const existing = statOutput(isStandardOutput ? 1 : path);
    const input = existing && inputs.find(({ identity }) => identity && identity === identityOf(existing));
    if (input)
      throw new HamtileError('usage', `${name}: this would overwrite the input ${input.name}. Choose another name.`);
    if (isStandardOutput) {
      const isTerminal = Boolean(existing?.isCharacterDevice() && process.stdout.isTTY);
      return { isTerminal, write: (chunks) => writeStandardOutput(chunks).catch(fail) };
    }
    if (existing?.isDirectory() || /(^|[\\/])$/.test(path)) {
      throw new HamtileError(
        'usage',
        `"${path}" is not the name of a file. Give one, such as ${join(path, 'result.tsv')}.`,
      );
    }
    if (existing) accessSync(path, constants.W_OK);
    if (existing && (!existing.isFile() || /^\/(dev\/(fd\/|stderr)|proc\/)/.test(path))) {
      return { isTerminal: false, write: (chunks) => appendTo(path, chunks).catch(fail) };
    }
    const file = existing ? realpathSync(path) : join(realpathSync(dirname(resolve(path))), basename(path));
    accessSync(dirname(file), constants.W_OK);
    return { file, isTerminal: false, write: (chunks) => replaceFile(file, existing?.mode, chunks).catch(fail) };
  } catch (error) {
    return fail(error);
  }
}

export function failToWrite(name: string, cause: unknown): never {
  const reason = systemReason(cause);
  throw reason ? new HamtileError('output', `${name}: cannot be written: ${reason}`, { cause }) : cause;
}

/** Pipes, devices and inherited descriptors are written in place. */
async function appendTo(path: string, chunks: Chunks): Promise<boolean> {
  const descriptor = openSync(path, 'a');
  try {
    await writeChunks(chunks, () => descriptor);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EPIPE') return false;
    throw error;
  } finally {
    closeSync(descriptor);
  }
}

async function replaceFile(file: string, mode: number | undefined, chunks: Chunks): Promise<boolean> {
  let draft: ReturnType<typeof startDraft> | undefined;
  let descriptor: number | undefined;
  const openDraft = (): number => {
    draft ??= startDraft(file);
    descriptor ??= openSync(draft.path, 'wx', mode);
    return descriptor;
  };
  try {
    try {
      await writeChunks(chunks, openDraft);
      const written = openDraft();
      if (mode !== undefined && fstatSync(written).mode !== mode) fchmodSync(written, mode);
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
    if (draft) renameSync(draft.path, file);
    return true;
  } finally {
    draft?.discard();
  }
}
