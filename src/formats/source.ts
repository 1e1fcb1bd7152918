import type { RecordBatch, Schema } from 'apache-arrow';

/** The bytes of one file, pipe or upload. */
export interface ByteSource {
  /** What messages call it. */
  name: string;
  /** The length in bytes, where it is known. */
  size?: number;
  /** Refuse the source once it has decompressed to more bytes than this. */
  maxDecompressedBytes?: number;
  /** Called once. The reader keeps the chunks, so the source must not reuse them. */
  chunks(): AsyncIterable<Uint8Array>;
}

/** Rows that are already in Arrow form. */
export interface BatchSource {
  name: string;
  schema: Schema;
  batches: Iterable<RecordBatch> | AsyncIterable<RecordBatch>;
}

export type Source = ByteSource | BatchSource;
