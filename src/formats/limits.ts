const MIB = 2 ** 20;

/** A line, a quoted cell that spans lines, or one JSON value. */
export const MAX_LINE_BYTES = 256 * MIB;
export const MAX_COLUMNS = 100_000;
/** Levels of JSON, XML or Arrow values inside each other. */
export const MAX_NESTING = 64;
/** Compressed files inside each other. */
export const MAX_COMPRESSION_LAYERS = 3;
/** Unless a source has a limit of its own, it may expand to this allowance plus `MAX_EXPANSION` times its size. */
export const EXPANSION_ALLOWANCE = 1024 * MIB;
export const MAX_EXPANSION = 2000;

export function describeBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${['bytes', 'KiB', 'MiB', 'GiB', 'TiB'][power]}`;
}
