import { join } from 'node:path';
import { isFileFormat, type ResultFormatName } from '../formats/file-formats.js';
import type { Job } from './job.js';

/** A table is stored as Arrow, and converted to other formats on request. A file is stored as it is. */
export function storedFormat({ format }: Job): ResultFormatName {
  return isFileFormat(format) ? format : 'arrow';
}

export function resultFile(folder: string, format: string): string {
  return join(folder, `table.${format}`);
}
