import { HamtileError } from '../errors.js';

const MIB = 2 ** 20;

/** A line, a quoted cell that spans lines, or one JSON value. */
export const MAX_LINE_BYTES = 256 * MIB;
export const MAX_COLUMNS = 100_000;
/** Levels of JSON, XML or Arrow values inside each other. */
export const MAX_NESTING = 64;
/** What has to be in memory at once: an Arrow batch or a Parquet row group. */
export const MAX_PIECE_BYTES = 2048 * MIB;
/** The values of one column in a Parquet row group. Nested ones pass through the JavaScript heap. */
export const MAX_ROW_GROUP_VALUES = 20_000_000;
/** Compressed files inside each other. */
export const MAX_COMPRESSION_LAYERS = 3;
/** Unless a source has a limit of its own, it may expand to this allowance plus `MAX_EXPANSION` times its size. */
export const EXPANSION_ALLOWANCE = 1024 * MIB;
export const MAX_EXPANSION = 2000;

export function checkShape(place: string, columns: number, nesting: number): void {
  if (columns > MAX_COLUMNS) {
    const limit = MAX_COLUMNS.toLocaleString('en');
    throw new HamtileError('limit', `${place}: more than the limit of ${limit} columns. Give the table in long form.`);
  }
  if (nesting > MAX_NESTING) {
    throw new HamtileError('limit', `${place}: nested past the limit of ${MAX_NESTING} levels. Give a flat table.`);
  }
}

/** The error to show where a codec could not start, as each reserves 10 GB of address space. */
export function addressSpaceError(cause: unknown): HamtileError | undefined {
  if (!(cause instanceof Error && /WebAssembly\..*(?:Out of|allocate) memory/.test(cause.message))) return undefined;
  const message = 'zstd and Snappy run in WebAssembly, which finds no address space.';
  return new HamtileError('limit', `${message} Lift ulimit -v, or use TSV, gzip or uncompressed Arrow.`, { cause });
}

export function describeBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${['bytes', 'KiB', 'MiB', 'GiB', 'TiB'][power]}`;
}
