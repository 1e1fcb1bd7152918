import { type Kernel, type KernelInput, recordSize, type TileShape, wordSize } from '../search/device.js';
import { writeRow } from '../search/kernel-words.js';
import { mixHash } from '../sequences/bits.js';
import { type Measure, measureOneStrand } from '../sequences/distance.js';
import { packWithUnknown } from '../sequences/normal-form.js';
import { LETTERS, type Packed, UNKNOWN_BASE } from '../sequences/packed.js';

/** Enough for a tile to screen its first columns, and to give that up. */
export const KNOWN_ROWS = 128;
/** The rows repeat after this many, so that every part of a tile has hits. */
const CHAIN = 37;

export interface KnownAnswer {
  input: KernelInput;
  /** Between two of its rows, as the host computes it. */
  distance: Measure;
}

/** Rows for a self-test. Each is the one before it with one edit, of every kind that the kernel has to tell apart. */
export function knownAnswer(kernel: Kernel): KnownAnswer {
  const chain = pack(editChain(kernel), kernel);
  const words = new Int32Array(KNOWN_ROWS * kernel.width * wordSize(kernel));
  for (let row = 0; row < KNOWN_ROWS; row++) writeRow(chain, row % CHAIN, kernel, words, row);
  const measure = measureOneStrand(chain, chain, { metric: kernel.metric, wildcard: kernel.unknown === 'wildcard' });
  return { input: { kernel, words }, distance: (a, b) => measure(a % CHAIN, b % CHAIN) };
}

function editChain({ width, ragged, unknown }: Kernel): number[][] {
  const rows = [Array.from({ length: 32 * width }, (_, position) => mixHash(mixHash(1, position), 0) >>> 30)];
  for (let row = 1; row < CHAIN; row++) {
    const bases = [...rows[row - 1]];
    const position = (mixHash(2, row) >>> 1) % bases.length;
    if (ragged && row % 4 === 1) bases.splice(position, 1);
    else if (ragged && row % 4 === 3) bases.splice(position, 0, position % 4);
    else bases[position] = unknown !== 'none' && row % 4 === 2 ? UNKNOWN_BASE : (bases[position] + 1 + (row % 3)) % 4;
    rows.push(bases);
  }
  return rows;
}

/** With only the parts that the kernel needs, so that V8 specializes the shared code for those alone. */
function pack(rows: number[][], kernel: Kernel): Packed {
  const { width } = kernel;
  const planes = new Int32Array(2 * width * rows.length);
  const unknown = new Int32Array(width * rows.length);
  const starts = Uint32Array.from(rows, (_, row) => row * width);
  for (const [row, bases] of rows.entries()) {
    const letters = Uint8Array.from(bases, (base) => LETTERS.charCodeAt(base));
    packWithUnknown(letters, 0, letters.length, planes, unknown, starts[row]);
  }
  const lengths = Uint16Array.from(rows, ({ length }) => length);
  return {
    size: rows.length,
    planes,
    unknown: kernel.unknown === 'none' ? null : unknown,
    maxLength: 32 * width,
    ragged: kernel.ragged ? { lengths, starts } : null,
  };
}

/** The hit records of the tile whose first row is `firstRow` and whose columns start at 0. */
export function knownRecords({ distance }: KnownAnswer, firstRow: number, shape: TileShape, limit: number): number[] {
  const records: number[] = [];
  for (let first = 0; first < shape.columns; first += 32) {
    const record = new Int32Array(recordSize(shape));
    for (let row = 0; row < shape.rows; row++) {
      for (let column = first; column < Math.min(shape.columns, first + 32); column++) {
        record[row] |= Number(distance(firstRow + row, column) <= limit) << column;
      }
    }
    if (record.every((mask) => mask === 0)) continue;
    record.set([firstRow, first], shape.rows);
    records.push(...record);
  }
  return records;
}
