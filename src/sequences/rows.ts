/** The two buffers of an Arrow Utf8 column: row i is `bytes[offsets[i] .. offsets[i + 1])`. A null is an empty row. */
export interface TextColumn {
  bytes: Uint8Array;
  offsets: Int32Array;
}

/** A batch of input rows, reduced to the columns that the engine reads. */
export interface SequenceRows {
  size: number;
  /** Bases as the user wrote them, with no padding around them. */
  sequences: TextColumn;
  /** Whole numbers from 0 to 2^53, or null where every row counts once. */
  counts: Float64Array | null;
  groups: TextColumn[];
  /** Where a row came from, for error messages: `counts.csv line 12`. */
  place(row: number): string;
}
