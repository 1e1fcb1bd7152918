import type { RecordBatch, Schema } from 'apache-arrow';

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
} satisfies Record<string, OutputFormat>;

export type OutputFormatName = keyof typeof FORMATS;
export const OUTPUT_FORMATS: Record<OutputFormatName, OutputFormat> = FORMATS;

export type Compression = 'gzip';
const COMPRESSION_ENDINGS: Record<string, Compression> = { '.gz': 'gzip' };

/** What to write under a file name. A format that was asked for wins over the name's ending; the default is TSV. */
export function chooseOutput(
  fileName: string | undefined,
  asked?: OutputFormatName,
): { format: OutputFormatName; compression?: Compression } {
  const name = fileName?.toLowerCase() ?? '';
  const packed = Object.keys(COMPRESSION_ENDINGS).find((ending) => name.endsWith(ending)) ?? '';
  const stem = name.slice(0, name.length - packed.length);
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
  yield* compression ? (await import('./compression/compress.js')).compress(chunks, compression) : chunks;
}
