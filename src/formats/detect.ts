import { READ_FORMATS } from './reads/formats.js';
import type { TableReader } from './table.js';

export interface InputFormat {
  /** The value of `--input-format`, and of `format` in the summary. */
  name: string;
  /** A binary format is recognised before any text decoding. */
  binary?: boolean;
  /** `head` is the first 64 KiB, or the whole of a shorter file, after decompression. */
  matches(head: Buffer): boolean;
  load(): Promise<TableReader>;
}

/** The first format that matches is taken. */
export const INPUT_FORMATS: InputFormat[] = [...READ_FORMATS];
