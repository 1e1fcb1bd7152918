import type { TextColumn } from '../../sequences/rows.js';
import { asBuffer } from '../byte-stream.js';
import { copyBytes, viewOf } from '../columns/text-column.js';

/** Text that is left where it was read: row i is `bytes[starts[i] .. ends[i])`. Cutting a row moves no bytes. */
export interface Spans {
  bytes: Uint8Array;
  starts: Int32Array;
  ends: Int32Array;
}

/** Below this length a loop copies faster than a call to `set`. */
const SHORT_COPY = 256;

/** Collects spans while their number is still unknown. */
export class SpanList {
  size = 0;
  #starts: Int32Array = new Int32Array(4096);
  #ends: Int32Array = new Int32Array(4096);

  add(start: number, end: number): void {
    if (this.size === this.#starts.length) this.#grow();
    this.#starts[this.size] = start;
    this.#ends[this.size++] = end;
  }

  addAll(starts: Int32Array, ends: Int32Array): void {
    while (this.size + starts.length > this.#starts.length) this.#grow();
    this.#starts.set(starts, this.size);
    this.#ends.set(ends, this.size);
    this.size += starts.length;
  }

  #grow(): void {
    this.#starts = doubled(this.#starts);
    this.#ends = doubled(this.#ends);
  }

  /** The spans so far. The list is empty afterwards. */
  take(bytes: Uint8Array): Spans {
    const { size } = this;
    this.size = 0;
    return { bytes, starts: this.#starts.slice(0, size), ends: this.#ends.slice(0, size) };
  }
}

export function doubled(values: Int32Array): Int32Array {
  const grown = new Int32Array(values.length * 2);
  grown.set(values);
  return grown;
}

export function emptySpans(bytes: Uint8Array, size: number): Spans {
  return { bytes, starts: new Int32Array(size), ends: new Int32Array(size) };
}

export function spansOf({ bytes, offsets }: TextColumn): Spans {
  return { bytes, starts: offsets.subarray(0, -1), ends: offsets.subarray(1) };
}

export function spanText({ bytes, starts, ends }: Spans, row: number): string {
  return asBuffer(bytes).toString('utf8', starts[row], ends[row]);
}

/** The listed rows, in that order. */
export function pickSpans({ bytes, starts, ends }: Spans, rows: Int32Array): Spans {
  const picked = emptySpans(bytes, rows.length);
  for (let index = 0; index < rows.length; index++) {
    picked.starts[index] = starts[rows[index]];
    picked.ends[index] = ends[rows[index]];
  }
  return picked;
}

/** Copies each row of `parts`, one after another, into the buffers of an Arrow column. */
export function joinSpans(parts: Spans[], size = parts[0].starts.length): TextColumn {
  const offsets = new Int32Array(size + 1);
  for (const part of parts) addLengths(part, offsets);
  const joined = Buffer.allocUnsafeSlow(offsets[size]);
  // Each row's offset serves as its cursor, and so becomes that of the next row.
  for (const part of parts) copyRows(part, joined, offsets);
  offsets.copyWithin(1, 0, size)[0] = 0;
  return { bytes: joined, offsets };
}

function addLengths({ starts, ends }: Spans, offsets: Int32Array): void {
  for (let row = 0, total = 0; row + 1 < offsets.length; row++) {
    total += ends[row] - starts[row];
    offsets[row + 1] += total;
  }
}

function copyRows({ bytes, starts, ends }: Spans, joined: Uint8Array, cursors: Int32Array): void {
  const source = viewOf(bytes);
  const target = viewOf(joined);
  for (let row = 0; row + 1 < cursors.length; row++) {
    const start = starts[row];
    const length = ends[row] - start;
    if (length > SHORT_COPY) joined.set(bytes.subarray(start, start + length), cursors[row]);
    else copyBytes(source, start, length, target, cursors[row]);
    cursors[row] += length;
  }
}

/** The same text in every row. */
export function constantSpans(text: string, size: number): Spans {
  const spans = emptySpans(Buffer.from(text), size);
  spans.ends.fill(spans.bytes.length);
  return spans;
}
