import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { HamtileError } from '../errors.js';

/** A file without a name, which goes when it is closed or the process dies. `name` is the input that it serves. */
export async function openTemporary(name: string): Promise<FileHandle> {
  const path = join(tmpdir(), `hamtile-${randomUUID()}`);
  const file = await open(path, 'wx+', 0o600).catch(failTemporary(name));
  await unlink(path).catch((cause) => file.close().then(() => failTemporary(name)(cause)));
  return file;
}

export function failTemporary(name: string): (cause: NodeJS.ErrnoException) => never {
  return (cause) => {
    const message = `${name}: reading it needs a temporary copy, which cannot be written (${cause.code}).`;
    throw new HamtileError('output', `${message} Point TMPDIR at a folder with room for it.`, { cause });
  };
}
