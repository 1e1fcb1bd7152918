import { countsToOffsets, take } from '../sequences/arrays.js';
import { countBits } from '../sequences/bits.js';
import { lengthOf, MAX_LENGTH, type Packed, startOf, takePacked, widthOf } from '../sequences/packed.js';

/** Sequences to search, in ascending order of group. */
export interface Searchable extends Packed {
  groups: Uint32Array | null;
}

/** Evenly spaced sequences of one length (`maxLength`), which share their seeds. */
export interface Block extends Searchable {
  /** Each row's id in the whole set; null where that is the row's own index. */
  ids: Uint32Array | null;
  /** The most wildcards that a row has. Seeds read one as A, so each may look like one more error to them. */
  wildcards: number;
}

/** Classes of wildcard counts: 0, 1, 2, up to 4, up to 8, and so on. */
const WILDCARD_CLASSES = 2 + Math.log2(MAX_LENGTH);

/** Splits sequences, or those of them in the ascending list `ids`, into blocks of rising length. */
export function splitIntoBlocks(set: Searchable, wildcard: boolean, ids: Uint32Array | null = null): Block[] {
  const size = ids ? ids.length : set.size;
  if (size === 0) return [];
  const whole: Block = { ...set, ids: null, wildcards: 0 };
  const unknown = wildcard ? set.unknown : null;
  if (!set.ragged && !unknown) return [ids ? takeBlock(whole, ids) : whole];

  const classes = new Uint16Array(size);
  const ends = new Uint32Array((set.maxLength + 1) * WILDCARD_CLASSES);
  const mostWildcards = new Uint16Array(ends.length);
  for (let index = 0; index < size; index++) {
    const id = ids ? ids[index] : index;
    const length = lengthOf(set, id);
    let wildcards = 0;
    for (let word = 0; unknown && word < widthOf(length); word++)
      wildcards += countBits(unknown[startOf(set, id) + word]);
    const kind = length * WILDCARD_CLASSES + (wildcards === 0 ? 0 : 33 - Math.clz32(wildcards - 1));
    classes[index] = kind;
    ends[kind]++;
    if (wildcards > mostWildcards[kind]) mostWildcards[kind] = wildcards;
  }
  countsToOffsets(ends);
  const sorted = new Uint32Array(size);
  for (let index = 0; index < size; index++) sorted[ends[classes[index]]++] = ids ? ids[index] : index;
  const blocks: Block[] = [];
  for (let kind = 0, from = 0; kind < ends.length; from = ends[kind++]) {
    if (ends[kind] === from) continue;
    blocks.push({ ...takeBlock(whole, sorted.subarray(from, ends[kind])), wildcards: mostWildcards[kind] });
  }
  return blocks;
}

/** Copies some rows of a block, given in ascending order. */
export function takeBlock(block: Block, rows: Uint32Array): Block {
  return {
    ...takePacked(block, rows),
    groups: block.groups && take(block.groups, rows),
    ids: block.ids ? take(block.ids, rows) : rows,
    wildcards: block.wildcards,
  };
}
