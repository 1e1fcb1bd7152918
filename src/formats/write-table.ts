import type { RecordBatch, Schema } from 'apache-arrow';
import { HamtileError } from '../errors.js';
import { addressSpaceError } from './limits.js';

export interface WritableTable {
  schema: Schema;
  batches: AsyncIterable<RecordBatch>;
  /** Read after the last batch, by the formats that have a place for it. */
  summary?: object;
}

export interface OutputFormat {
  mediaType: string;
  /** File endings that ask for this format, the usual one first. */
  endings: string[];
  load(): Promise<(table: WritableTable) => AsyncIterable<Uint8Array>>;
}

const FORMATS = {
  tsv: {
    mediaType: 'text/tab-separated-values',
    endings: ['.tsv', '.tab', '.txt'],
    load: async () => (await import('./delimited/write-delimited.js')).writeTsv,
  },
  csv: {
    mediaType: 'text/csv',
    endings: ['.csv'],
    load: async () => (await import('./delimited/write-delimited.js')).writeCsv,
  },
  json: {
    mediaType: 'application/json',
    endings: ['.json'],
    load: async () => (await import('./json/write-json.js')).writeJson,
  },
  jsonl: {
    mediaType: 'application/x-ndjson',
    endings: ['.jsonl', '.ndjson'],
    load: async () => (await import('./json/write-json.js')).writeJsonLines,
  },
  arrow: {
    mediaType: 'application/vnd.apache.arrow.stream',
    endings: ['.arrows'],
    load: async () => (await import('./arrow/write-arrow.js')).writeArrowStream,
  },
  'arrow-file': {
    mediaType: 'application/vnd.apache.arrow.file',
    endings: ['.arrow', '.feather', '.ipc'],
    load: async () => (await import('./arrow/write-arrow.js')).writeArrowFile,
  },
  parquet: {
    mediaType: 'application/vnd.apache.parquet',
    endings: ['.parquet', '.pq'],
    load: async () => (await import('./parquet/write-parquet.js')).writeParquet,
  },
  fasta: {
    mediaType: 'text/x-fasta',
    endings: ['.fasta', '.fa', '.fna'],
    load: async () => (await import('./fastx/write-fastx.js')).writeFasta,
  },
  fastq: {
    mediaType: 'text/x-fastq',
    endings: ['.fastq', '.fq'],
    load: async () => (await import('./fastx/write-fastx.js')).writeFastq,
  },
  mex: {
    mediaType: 'application/x-tar',
    endings: ['.tar'],
    load: async () => (await import('./mex/write-mex.js')).writeMex,
  },
} satisfies Record<string, OutputFormat>;

export type OutputFormatName = keyof typeof FORMATS;
export const OUTPUT_FORMATS: Record<OutputFormatName, OutputFormat> = FORMATS;

export type Compression = 'gzip' | 'zstd';
const COMPRESSION_ENDINGS: Record<string, Compression> = { '.gz': 'gzip', '.zst': 'zstd' };
/** A file with such a name would not hold what the name promises. */
const UNWRITTEN_ENDINGS = /\.(?:bz2|xz|lz4|bgz|tgz|zip|xlsx?|ods|mtx|h5|h5ad|rds|gff3?|gtf)$/;

/** What to write under a file name. A format that was asked for wins over the name's ending; the default is TSV. */
export function chooseOutput(
  fileName: string | undefined,
  asked?: OutputFormatName,
): { format: OutputFormatName; compression?: Compression } {
  const name = fileName?.toLowerCase() ?? '';
  const packed = Object.keys(COMPRESSION_ENDINGS).find((ending) => name.endsWith(ending)) ?? '';
  const stem = name.slice(0, name.length - packed.length);
  const unwritten = UNWRITTEN_ENDINGS.exec(stem)?.[0];
  if (unwritten) {
    const endings = Object.values(OUTPUT_FORMATS).map((format) => format.endings[0]);
    const way = `End the name with one of ${endings.join(' ')}, and add .gz or .zst to compress it.`;
    throw new HamtileError('usage', `${fileName}: hamtile does not write ${unwritten} files. ${way}`);
  }
  const named = (Object.keys(FORMATS) as OutputFormatName[]).find((format) =>
    FORMATS[format].endings.some((ending) => stem.endsWith(ending)),
  );
  // Programs that open a `.arrow` file expect the file format, not the stream format.
  const format = asked === 'arrow' && named === 'arrow-file' ? named : (asked ?? named ?? 'tsv');
  return { format, compression: COMPRESSION_ENDINGS[packed] };
}

/** The table as bytes, made batch by batch. The caller may keep the chunks. */
export async function* writeTable(
  table: WritableTable,
  format: OutputFormatName,
  compression?: Compression,
): AsyncGenerator<Uint8Array> {
  const chunks = (await FORMATS[format].load())(table);
  try {
    yield* compression ? (await import('./compression/compress.js')).compress(chunks, compression) : chunks;
  } catch (error) {
    throw addressSpaceError(error) ?? error;
  }
}
