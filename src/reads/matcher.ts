/** Finds named stretches in one read: a pattern, or a pair of flanks. */
export interface Matcher {
  /** The field that each capture belongs to, or null for bases that are thrown away. */
  readonly fields: (string | null)[];
  /** After a match, capture i is `[captures[2i], captures[2i + 1])`, or -1 twice if it took no part. */
  readonly captures: Int32Array;
  /** Searches `bytes[start .. end)`, and returns a cost, where less is better and 0 cannot be bettered, or -1. */
  match(bytes: Uint8Array, start: number, end: number): number;
}
