import { HamtileError } from '../../errors.js';
import type { AlignmentFile } from '../../formats/bam/read-alignments.js';
import type { BamAlignments } from '../../formats/reads/bam-records.js';
import type { MemoryBudget } from '../../sequences/memory.js';
import { BlockQueue } from './block-queue.js';
import { type GroupingRules, groupRecords } from './grouping.js';
import { ownCoordinate } from './mate-roles.js';
import { Mates } from './mates.js';
import { MoleculeTags } from './molecule-tags.js';
import { type MoleculeRules, OpenGroups } from './open-groups.js';
import type { Block } from './verdicts.js';

/** Groups are clustered many at a time: after this much input, so that the engine gets jobs of a useful size. */
const ROUND_BYTES = 4 * 2 ** 20;
const QUEUE_BYTES = 128 * 2 ** 20;
const DISTANT_MATE_BYTES = 8 * 2 ** 20;

export interface DedupRules extends GroupingRules, MoleculeRules {
  keepDuplicates: boolean;
  budget: MemoryBudget;
}

/** The records of a sorted file in their order, each with its verdict. `figures` are complete at the end. */
export async function* judgeRecords(
  file: AlignmentFile,
  rules: DedupRules,
  figures: { molecules: number; longClips: number },
): AsyncGenerator<Block> {
  const queue = new BlockQueue(file.name, Math.min(QUEUE_BYTES, rules.budget.spare() / 4));
  const groups = new OpenGroups();
  const mates = new Mates(file, Math.min(DISTANT_MATE_BYTES, rules.budget.spare() / 16));
  let cursor = Number.NEGATIVE_INFINITY;
  async function* round(): AsyncGenerator<Block> {
    await groups.close(cursor, queue.blocks, rules);
    await mates.settle(cursor, queue.blocks);
    yield* queue.settled();
  }
  try {
    let [first, newBytes, carried] = [0, 0, 0];
    for await (const batch of file.batches) {
      const { size, records } = batch;
      cursor = checkOrder(batch, cursor);
      const block: Block = { records, first, verdicts: new Int32Array(size) };
      if (rules.keepDuplicates) block.tags = new MoleculeTags(size);
      const candidates = groupRecords(batch, rules, block.verdicts);
      figures.longClips += candidates.longClips;
      groups.add(candidates, block);
      await mates.add(batch, block);
      await queue.push(block);
      first += size;
      newBytes += records.bytes.length;
      const held = queue.byteLength + groups.byteLength + mates.byteLength;
      // A round goes over all that is held, so rounds grow with it, and a deep position takes linear time.
      if ((newBytes < ROUND_BYTES || queue.records < 2 * carried) && rules.budget.fits(held)) continue;
      yield* round();
      const left = queue.byteLength + groups.byteLength + mates.byteLength;
      rules.budget.require(1.25 * left, `${batch.place(size - 1)}: holding the reads that may still have duplicates`);
      [newBytes, carried] = [0, queue.records];
    }
    cursor = Number.POSITIVE_INFINITY;
    yield* round();
    figures.molecules = groups.molecules;
  } finally {
    await queue.close();
    await mates.close();
  }
}

/** Returns the coordinate of the last record. */
function checkOrder(batch: BamAlignments, before: number): number {
  const { size, place } = batch;
  let last = before;
  for (let row = 0; row < size; row++) {
    const next = ownCoordinate(batch, row);
    if (next < last) {
      throw new HamtileError('input', `${place(row)}: the reads are not sorted by position. Run samtools sort first.`);
    }
    last = next;
  }
  return last;
}
