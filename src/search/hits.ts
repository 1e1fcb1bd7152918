import { lowBits, lowestBit } from '../sequences/bits.js';
import { recordSize, wordSize } from './device.js';
import type { Forest } from './forest.js';
import type { Visit } from './sink.js';
import type { TileBatch } from './tile-batch.js';

/** The bits of a hit mask that lie within the row's own columns. */
function ownHits({ columnsFrom, columnsTo }: TileBatch, row: number, firstColumn: number, mask: number): number {
  return mask & lowBits(columnsTo[row] - firstColumn) & ~lowBits(columnsFrom[row] - firstColumn);
}

/** Unites the neighbours in hit records. Most are already connected, which the batch's labels show without a lookup. */
export function uniteHits(batch: TileBatch, records: Int32Array, forest: Forest): void {
  const { tags: labels, groups, shape } = batch;
  const step = recordSize(shape);
  for (let at = 0; at < records.length; at += step) {
    const firstRow = records[at + shape.rows];
    const firstColumn = records[at + shape.rows + 1];
    // The columns that the last row with hits has dealt with. The next row is often of the same clone.
    let lastLabel = -1;
    let dealtWith = 0;
    for (let offset = 0; offset < shape.rows; offset++) {
      if (records[at + offset] === 0) continue;
      const row = firstRow + offset;
      let label = labels[row];
      const known = label === lastLabel ? dealtWith : 0;
      let mask = ownHits(batch, row, firstColumn, records[at + offset]) & ~known;
      if (mask === 0) continue;
      dealtWith = known | mask;
      for (; mask !== 0; mask &= mask - 1) {
        const column = firstColumn + lowestBit(mask);
        if (labels[column] === label || groups[column] !== groups[row]) continue;
        label = forest.unite(label, labels[column]);
        labels[column] = label;
      }
      labels[row] = lastLabel = label;
    }
  }
}

/** Visits the neighbours in hit records, except those that an earlier pass has met. */
export function visitHits(batch: TileBatch, records: Int32Array, visit: Visit): void {
  const { tags: ids, groups, words, kernel, shape } = batch;
  const step = recordSize(shape);
  const size = wordSize(kernel);
  const { width } = kernel;
  const differing = new Int32Array(width);
  for (let at = 0; at < records.length; at += step) {
    const firstRow = records[at + shape.rows];
    const firstColumn = records[at + shape.rows + 1];
    let pass = passOf(batch.passEnds, firstRow);
    for (let offset = 0; offset < shape.rows; offset++) {
      const row = firstRow + offset;
      let mask = records[at + offset] === 0 ? 0 : ownHits(batch, row, firstColumn, records[at + offset]);
      if (mask === 0) continue;
      while (row >= batch.passEnds[pass]) pass++;
      const { required, earlier } = batch.passes[pass];
      for (; mask !== 0; mask &= mask - 1) {
        const column = firstColumn + lowestBit(mask);
        for (
          let word = 0, a = row * width * size, b = column * width * size;
          word < width;
          word++, a += size, b += size
        ) {
          differing[word] = (words[a] ^ words[b]) | (words[a + 1] ^ words[b + 1]);
        }
        const isNew = agreesOnAny(differing, required) && !agreesOnAny(differing, earlier);
        if (isNew && groups[column] === groups[row]) visit(ids[row], ids[column]);
      }
    }
  }
}

function agreesOnAny(differing: Int32Array, seeds: Int32Array): boolean {
  for (let at = 0; at < seeds.length; ) {
    let broken = 0;
    for (let word = 0; word < differing.length; word++) broken |= differing[word] & seeds[at++];
    if (broken === 0) return true;
  }
  return false;
}

function passOf(passEnds: number[], row: number): number {
  let low = 0;
  for (let high = passEnds.length - 1; low < high; ) {
    const middle = (low + high) >>> 1;
    if (passEnds[middle] > row) high = middle;
    else low = middle + 1;
  }
  return low;
}
