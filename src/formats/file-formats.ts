import { HamtileError } from '../errors.js';
import { type Compression, OUTPUT_FORMATS, type OutputFormatName, writeTable } from './write-table.js';

/** The formats of results that are files and not tables. Nothing converts them. */
export const FILE_FORMATS = {
  bam: { mediaType: 'application/x-bam', endings: ['.bam'] },
  zip: { mediaType: 'application/zip', endings: ['.zip'] },
};

export type FileFormatName = keyof typeof FILE_FORMATS;
export type ResultFormatName = OutputFormatName | FileFormatName;

export const RESULT_FORMATS = { ...OUTPUT_FORMATS, ...FILE_FORMATS };

export function isFileFormat(name: string | undefined): name is FileFormatName {
  return name !== undefined && Object.hasOwn(FILE_FORMATS, name);
}

/** The format of an operation whose result is a file. Asking for any other is refused. */
export function fileFormatOf(fileFormat: FileFormatName | undefined, asked?: string): FileFormatName | undefined {
  if (!fileFormat || asked === undefined || asked === fileFormat) return fileFormat;
  throw new HamtileError('usage', `This result can only be ${fileFormat}, not "${asked}". Leave out the format.`);
}

/** Any result as bytes. */
export function writeResult(
  result: Parameters<typeof writeTable>[0] | { chunks: AsyncIterable<Uint8Array> },
  format: ResultFormatName,
  compression?: Compression,
): AsyncIterable<Uint8Array> {
  if ('chunks' in result) return result.chunks;
  if (!isFileFormat(format)) return writeTable(result, format, compression);
  throw new HamtileError(
    'usage',
    `This result is a table, which cannot be written as ${format}. Choose another format.`,
  );
}
