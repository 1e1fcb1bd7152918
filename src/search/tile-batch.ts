import { withRoom } from '../sequences/arrays.js';
import { type Kernel, type KernelInput, type TileShape, wordSize } from './device.js';
import { writeRow } from './kernel-words.js';
import type { Pass } from './pass.js';

/**
 * Buckets laid end to end for one upload. Each row has a range of columns, which are rows of the same batch: those after
 * it in its bucket, or the right side of its bucket. Tiles may cover more than that, and the surplus hits are ignored.
 */
export class TileBatch {
  readonly kernel: Kernel;
  readonly shape: TileShape;
  readonly capacity: number;
  size = 0;
  /** Bucket entries until `settle` turns them into ids. */
  ids = new Uint32Array(0);
  /** In a search for components: rows with equal labels are known to be connected. */
  labels = new Uint32Array(0);
  groups = new Uint32Array(0);
  columnsFrom = new Int32Array(0);
  columnsTo = new Int32Array(0);
  words = new Int32Array(0);
  /** The passes in this batch, and the row at which each ends. */
  passes: Pass[] = [];
  passEnds: number[] = [];
  private settled = 0;

  constructor(kernel: Kernel, shape: TileShape, batchBytes: number) {
    this.kernel = kernel;
    this.shape = shape;
    this.capacity = Math.max(2, Math.floor(batchBytes / (4 * kernel.width * wordSize(kernel))));
  }

  /** Makes room for that many more rows, or for as many as the capacity allows. */
  reserve(rows: number): void {
    const { size } = this;
    const needed = Math.min(this.capacity, size + rows) + this.shape.rows + 1;
    if (needed <= this.ids.length) return;
    this.ids = withRoom(this.ids, needed, size);
    this.labels = withRoom(this.labels, needed, size);
    this.groups = withRoom(this.groups, needed, size);
    this.columnsFrom = withRoom(this.columnsFrom, needed, size);
    this.columnsTo = withRoom(this.columnsTo, needed, size);
    const stride = this.kernel.width * wordSize(this.kernel);
    this.words = withRoom(this.words, this.ids.length * stride, size * stride);
  }

  /** Adds `entries[from .. to)`, each to be compared with those after it. */
  addTriangle(entries: Uint32Array, labels: Uint32Array, from: number, to: number): void {
    const { ids, labels: ownLabels, columnsFrom, columnsTo } = this;
    const end = this.size + to - from;
    for (let index = from, row = this.size; index < to; index++, row++) {
      ids[row] = entries[index];
      ownLabels[row] = labels[index];
      columnsFrom[row] = row + 1;
      columnsTo[row] = end;
    }
    this.size = end;
  }

  /** Adds `entries[from .. to)`, each to be compared with all of `entries[otherFrom .. otherTo)`. */
  addRectangle(
    entries: Uint32Array,
    labels: Uint32Array,
    from: number,
    to: number,
    otherFrom: number,
    otherTo: number,
  ): void {
    const { ids, labels: ownLabels, columnsFrom, columnsTo } = this;
    const middle = this.size + to - from;
    const end = middle + otherTo - otherFrom;
    for (let row = this.size; row < end; row++) {
      const index = row < middle ? to - middle + row : otherTo - end + row;
      ids[row] = entries[index];
      ownLabels[row] = labels[index];
      columnsFrom[row] = row < middle ? middle : end;
      columnsTo[row] = end;
    }
    this.size = end;
  }

  /** Fetches the rows added since the last call. One tight loop lets the processor overlap their cache misses. */
  settle(pass: Pass): void {
    const { ids, groups, words, kernel, size } = this;
    if (this.settled === size) return;
    const { left, right } = pass;
    const isPlain = kernel.width === 1 && wordSize(kernel) === 2;
    const isGrouped = left.groups !== null && right.groups !== null;
    for (let row = this.settled; row < size; row++) {
      const block = ids[row] < left.size ? left : right;
      const index = ids[row] < left.size ? ids[row] : ids[row] - left.size;
      if (isPlain) {
        words[2 * row] = block.planes[2 * index];
        words[2 * row + 1] = block.planes[2 * index + 1];
      } else writeRow(block, index, kernel, words, row);
      groups[row] = isGrouped && block.groups ? block.groups[index] : 0;
      ids[row] = block.ids ? block.ids[index] : index;
    }
    if (this.passes.at(-1) !== pass) this.passes.push(pass);
    this.passEnds[this.passes.length - 1] = size;
    this.settled = size;
  }

  /** The rows for the device, padded so that the last tile has all of its rows. */
  close(): KernelInput {
    const padded = this.size + this.shape.rows + 1;
    this.columnsFrom.fill(0, this.size, padded);
    this.columnsTo.fill(0, this.size, padded);
    return { kernel: this.kernel, words: this.words.subarray(0, padded * this.kernel.width * wordSize(this.kernel)) };
  }

  clear(): void {
    this.size = this.settled = 0;
    this.passes = [];
    this.passEnds = [];
  }
}
