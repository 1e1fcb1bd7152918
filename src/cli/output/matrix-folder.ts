import { accessSync, constants, mkdirSync, renameSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { HamtileError } from '../../errors.js';
import { MEX_FILES, unpackTar } from '../../formats/mex/tar.js';
import type { Destination } from './destination.js';
import { failToWrite } from './destination.js';
import { startDraft } from './draft.js';

/** Unpacks a MEX result, which is a tar archive, into a folder. Other files in that folder stay. */
export function openMatrixFolder(path: string): Destination {
  const fail = (cause: unknown): never => failToWrite(path, cause);
  const folder = resolve(path);
  try {
    const existing = statSync(folder, { throwIfNoEntry: false });
    if (existing && !existing.isDirectory()) {
      throw new HamtileError('usage', `${path}: MEX is a folder, and this is a file. Choose another name.`);
    }
    accessSync(existing ? folder : dirname(folder), constants.W_OK);
    return { isTerminal: false, write: (archive) => unpackInto(folder, Boolean(existing), archive).catch(fail) };
  } catch (error) {
    return fail(error);
  }
}

async function unpackInto(
  folder: string,
  exists: boolean,
  archive: AsyncIterable<Uint8Array> | Uint8Array[],
): Promise<boolean> {
  let draft: ReturnType<typeof startDraft> | undefined;
  try {
    for await (const { name, chunks } of unpackTar(archive)) {
      if (!MEX_FILES.includes(name)) throw new HamtileError('output', `${folder}: the result is not a MEX matrix.`);
      draft ??= startDraft(exists ? join(folder, 'matrix') : folder);
      mkdirSync(draft.path, { recursive: true });
      await writeFile(join(draft.path, name), chunks);
    }
    if (draft && exists) for (const name of MEX_FILES) renameSync(join(draft.path, name), join(folder, name));
    else if (draft) renameSync(draft.path, folder);
    return true;
  } finally {
    draft?.discard();
  }
}
