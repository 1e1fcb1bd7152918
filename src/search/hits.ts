import { lowBits, lowestBit } from '../sequences/bits.js';
import { MAX_LENGTH, widthOf } from '../sequences/packed.js';
import { recordSize, wordSize } from './device.js';
import type { Forest } from './forest.js';
import type { Pass } from './pass.js';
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
  const { tags: ids, groups, shape } = batch;
  const step = recordSize(shape);
  const firstMeetings = batch.kernel.width === 1 ? firstMeetingsOfOneWord : firstMeetingsOfAnyWidth;
  for (let at = 0; at < records.length; at += step) {
    const firstRow = records[at + shape.rows];
    const firstColumn = records[at + shape.rows + 1];
    let pass = passOf(batch.passEnds, firstRow);
    for (let offset = 0; offset < shape.rows; offset++) {
      const row = firstRow + offset;
      const hits = records[at + offset] === 0 ? 0 : ownHits(batch, row, firstColumn, records[at + offset]);
      if (hits === 0) continue;
      while (row >= batch.passEnds[pass]) pass++;
      for (let mask = firstMeetings(batch, batch.passes[pass], row, firstColumn, hits); mask !== 0; mask &= mask - 1) {
        const column = firstColumn + lowestBit(mask);
        if (groups[column] === groups[row]) visit(ids[row], ids[column]);
      }
    }
  }
}

/** Those of a row's hits that agree under the seed of this pass and under no earlier one. */
function firstMeetingsOfOneWord(
  { words, kernel }: TileBatch,
  pass: Pass,
  row: number,
  firstColumn: number,
  hits: number,
): number {
  const { required, earlier } = pass;
  const size = wordSize(kernel);
  const low = words[row * size];
  const high = words[row * size + 1];
  let kept = 0;
  for (let mask = hits; mask !== 0; mask &= mask - 1) {
    const at = (firstColumn + lowestBit(mask)) * size;
    const differing = (low ^ words[at]) | (high ^ words[at + 1]);
    // The sign of x | -x says whether x has a bit, with no branch to mispredict.
    let isNew = (differing & required[0]) === 0 ? -1 : 0;
    for (let seed = 0; seed < earlier.length; seed++) {
      const broken = differing & earlier[seed];
      isNew &= broken | (~broken + 1);
    }
    kept |= mask & (~mask + 1) & (isNew >> 31);
  }
  return kept;
}

const differing = new Int32Array(widthOf(MAX_LENGTH));

function firstMeetingsOfAnyWidth(
  { words, kernel }: TileBatch,
  pass: Pass,
  row: number,
  firstColumn: number,
  hits: number,
): number {
  const size = wordSize(kernel);
  const { width } = kernel;
  let kept = 0;
  for (let mask = hits; mask !== 0; mask &= mask - 1) {
    const column = firstColumn + lowestBit(mask);
    for (let word = 0, a = row * width * size, b = column * width * size; word < width; word++, a += size, b += size) {
      differing[word] = (words[a] ^ words[b]) | (words[a + 1] ^ words[b + 1]);
    }
    if (agreesOnAny(width, pass.required) && !agreesOnAny(width, pass.earlier)) kept |= mask & (~mask + 1);
  }
  return kept;
}

function agreesOnAny(width: number, seeds: Int32Array): boolean {
  for (let at = 0; at < seeds.length; ) {
    let broken = 0;
    for (let word = 0; word < width; word++) broken |= differing[word] & seeds[at++];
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
