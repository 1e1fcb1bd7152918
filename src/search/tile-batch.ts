import { withRoom } from '../sequences/arrays.js';
import { type Kernel, type KernelInput, type TileShape, wordSize } from './device.js';
import type { Pass } from './pass.js';

/**
 * Buckets laid end to end for one upload. Each row has a range of columns, which are later rows of its bucket; the range
 * is empty where its end is not above its start. Tiles may cover more than the ranges, and the surplus hits are ignored.
 */
export class TileBatch {
  readonly kernel: Kernel;
  readonly shape: TileShape;
  readonly capacity: number;
  size = 0;
  /** Each row's id, or in a search for components its label. */
  tags = new Int32Array(0);
  groups = new Int32Array(0);
  columnsFrom = new Int32Array(0);
  columnsTo = new Int32Array(0);
  words = new Int32Array(0);
  /** The passes in this batch, and the row at which each ends. */
  passes: Pass[] = [];
  passEnds: number[] = [];

  constructor(kernel: Kernel, shape: TileShape, batchBytes: number) {
    this.kernel = kernel;
    this.shape = shape;
    this.capacity = Math.max(2, Math.floor(batchBytes / (4 * kernel.width * wordSize(kernel))));
  }

  /** Makes room for `size` rows, of which the first `filled` are kept. */
  reserve(filled: number): void {
    const needed = this.size + this.shape.rows + 1;
    if (needed <= this.tags.length) return;
    this.tags = withRoom(this.tags, needed, filled);
    this.groups = withRoom(this.groups, needed, filled);
    this.columnsFrom = withRoom(this.columnsFrom, needed, filled);
    this.columnsTo = withRoom(this.columnsTo, needed, filled);
    const stride = this.kernel.width * wordSize(this.kernel);
    this.words = withRoom(this.words, this.tags.length * stride, filled * stride);
  }

  /** Notes that the rows added since the last call belong to `pass`. */
  endRowsOf(pass: Pass): void {
    if (this.size === (this.passEnds.at(-1) ?? 0)) return;
    if (this.passes.at(-1) !== pass) this.passes.push(pass);
    this.passEnds[this.passes.length - 1] = this.size;
  }

  /** The rows for the device, padded so that the last tile has all of its rows. */
  close(): KernelInput {
    const padded = this.size + this.shape.rows + 1;
    this.columnsFrom.fill(0, this.size, padded);
    this.columnsTo.fill(0, this.size, padded);
    return { kernel: this.kernel, words: this.words.subarray(0, padded * this.kernel.width * wordSize(this.kernel)) };
  }

  clear(): void {
    this.size = 0;
    this.passes = [];
    this.passEnds = [];
  }
}
