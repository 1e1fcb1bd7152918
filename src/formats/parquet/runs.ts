/** Writers pad the last packed run, some far past its last group of eight. */
const MAX_PADDING = 2 ** 16;

/**
 * Fills `values` from Parquet's hybrid of runs and bit packing. Each run starts with a number, seven bits to a byte:
 * twice its length before one repeated value, or twice its groups of eight plus one before values of `width` bits.
 */
export function readRuns(bytes: Uint8Array, width: number, values: Int32Array): Int32Array {
  if (!(width <= 32)) throw new Error('a page has a bad header');
  if (width === 0 && bytes.length === 0) return values.fill(0);
  for (let at = 0, filled = 0; filled < values.length; ) {
    let header = 0;
    for (let scale = 1, byte = 128; byte >= 128; scale *= 128) {
      if (at >= bytes.length || scale > 2 ** 28) throw new Error('a page ends too early');
      byte = bytes[at++];
      header += (byte & 127) * scale;
    }
    const isPacked = header % 2 === 1;
    const length = isPacked ? 4 * (header - 1) : header / 2;
    const used = Math.min(length, values.length - filled);
    if (length - used > (isPacked ? MAX_PADDING : 0)) throw new Error('a run is longer than its page');
    if (at + ((isPacked ? used : 1) * width) / 8 > bytes.length) throw new Error('a page ends too early');
    if (isPacked) unpack(bytes, at, width, values, filled, filled + used);
    else values.fill(bitsAt(bytes, at, 0, width), filled, filled + used);
    at += isPacked ? (length * width) / 8 : (width + 7) >> 3;
    filled += used;
  }
  return values;
}

/** Packed values lie from the lowest bit of each byte up. */
export function unpack(
  bytes: Uint8Array,
  start: number,
  width: number,
  values: Int32Array,
  from: number,
  to: number,
): void {
  for (let row = from, at = start, shift = 0; row < to; row++) {
    values[row] = bitsAt(bytes, at, shift, width);
    at += (shift + width) >> 3;
    shift = (shift + width) & 7;
  }
}

function bitsAt(bytes: Uint8Array, at: number, shift: number, width: number): number {
  let bits = bytes[at] >> shift;
  for (let have = 8 - shift, next = at + 1; have < width; have += 8) bits |= bytes[next++] << have;
  return width === 32 ? bits : bits & ~(-1 << width);
}
