import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';

export interface ListedFile {
  /** Relative to the listed folder, with `/` between folders. */
  name: string;
  size: number;
  modified: number;
}

/** Every file under a folder, by name. */
export async function listFiles(folder: string): Promise<ListedFile[]> {
  const files: ListedFile[] = [];
  for (const name of (await readdir(folder, { recursive: true })).sort()) {
    const stats = await stat(join(folder, name));
    if (stats.isFile()) files.push({ name: name.replaceAll('\\', '/'), size: stats.size, modified: stats.mtimeMs });
  }
  return files;
}
