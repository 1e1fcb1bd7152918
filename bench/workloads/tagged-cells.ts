import { Random } from './random.js';
import { shuffled, writeLines } from './write-lines.js';

const TAG_BASES = 12;
const COMMON_TAG = 0;
const LINE_WIDTH = 48;

export interface CellShape {
  /** Whether every cell also has one and the same tag. */
  commonTag?: boolean;
  /** The share of the cells that are one clone of 20 tags, each found in three cells of four. */
  hugeClone?: number;
}

/** For each cell, its tags that have two UMIs or more, and the clone that it was made from. */
export interface TaggedCells {
  tags: number[][];
  clones: number[];
}

/** Spreads numbers over the sequences of a length, so that neighbouring numbers are unlike. */
function spell(number: number, length: number): string {
  const bits = Math.imul(number, 0x9e3779b1) >>> 0;
  return Array.from({ length }, (_, at) => 'ACGT'[(bits >>> (2 * at)) & 3]).join('');
}

export const cellName = (cell: number): string => `${spell(cell, 16)}-1`;

/**
 * A shuffled matrix of cell, tag and UMIs. Clones have log-normal sizes and 2 to 8 tags of their own, each found in nine
 * cells of ten. Every cell also has one UMI of a stray tag.
 */
export async function writeTaggedCells(
  path: string,
  size: number,
  { commonTag, hugeClone = 0 }: CellShape,
): Promise<TaggedCells> {
  const random = new Random(7);
  const made: TaggedCells = { tags: [], clones: [] };
  let nextTag = COMMON_TAG + 1;
  for (let clone = 0; made.tags.length < size; clone++) {
    const isHuge = clone === 0 && hugeClone > 0;
    const cells = isHuge ? hugeClone * size : Math.exp(1 + 1.3 * random.normal());
    const own = Array.from({ length: isHuge ? 20 : 2 + random.below(7) }, () => nextTag++);
    for (let cell = 0; cell < cells && made.tags.length < size; cell++) {
      const found = own.filter(() => random.uniform() < (isHuge ? 0.75 : 0.9));
      made.tags.push(commonTag ? [COMMON_TAG, ...found] : found);
      made.clones.push(clone);
    }
  }
  const spelled = Array.from({ length: 2 * nextTag }, (_, tag) => spell(tag, TAG_BASES));
  function* entries(): Generator<string> {
    for (const [cell, tags] of made.tags.entries()) {
      const name = cellName(cell);
      for (const tag of tags) yield `${name}\t${spelled[tag]}\t${2 + random.below(30)}\n`;
      yield `${name}\t${spelled[nextTag + random.below(nextTag)]}\t1\n`;
    }
  }
  function* lines(): Generator<string> {
    yield 'cell\ttag\tumis\n';
    yield* shuffled(
      entries(),
      made.tags.reduce((sum, { length }) => sum + length + 1, 0),
      LINE_WIDTH,
      random,
    );
  }
  await writeLines(path, lines());
  return made;
}
