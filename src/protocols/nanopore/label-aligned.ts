import { editRecords } from '../../formats/bam/edit-records.js';
import { tagKey } from '../../formats/reads/alignment-table.js';
import type { BamAlignments } from '../../formats/reads/bam-records.js';
import { FLAG, rowRange } from '../../formats/reads/read-batch.js';
import { constantSpans, pickSpans } from '../../formats/reads/spans.js';
import type { Subread } from '../../reads/adapters/split-read.js';
import { flipBases } from '../../reads/bases.js';
import type { SubreadFinder } from './subread-records.js';

const SOFT_CLIP = 4;
const [PLUS, MINUS] = Buffer.from('+-');
/** They describe the read as it was sequenced, or records that are left out. */
const STALE_TAGS = ['SA', 'MM', 'ML'];

/**
 * Labels the primary alignments of untrimmed reads, each from the subread that it covers most. A record that is
 * antisense is turned round, which only takes its flag: BAM holds bases on the reference's strand.
 */
export function labelAligned(batch: BamAlignments, finder: SubreadFinder, isAntisense: boolean): Uint8Array {
  const { size } = batch;
  const isReversed = new Uint8Array(size).map((_, row) => batch.flags(row) & FLAG.reversed);
  const reads = flipBases(
    { sequences: () => batch.text('sequence'), qualities: () => batch.text('quality') },
    isReversed,
  );
  const { starts, ends } = reads.sequences();
  const isTurned = new Uint8Array(size);
  const primary = rowRange(0, size).filter((row) => !(batch.flags(row) & FLAG.notPrimary));
  const { rows, subreads: all } = finder.split(reads, primary);
  const chosen: Subread[] = [];
  for (const [index, subreads] of all.entries()) {
    const row = rows[index];
    const clips = softClips(batch, row);
    const [before, after] = isReversed[row] ? clips.reverse() : clips;
    const overlap = ({ start, end }: Subread): number =>
      Math.min(end, ends[row] - after) - Math.max(start, starts[row] + before);
    const subread = subreads.reduce((best, next) => (overlap(next) > overlap(best) ? next : best));
    finder.figures.unalignedSubreads += subreads.length - 1;
    chosen.push(subread);
    isTurned[row] = Number(subread.strand === (isAntisense ? '+' : '-') && !(batch.flags(row) & FLAG.unmapped));
    const sign = isTurned[row] ? batch.findTag(row, tagKey('ts')) : -1;
    if (sign >= 0) batch.records.bytes[sign + 3] = batch.records.bytes[sign + 3] === PLUS ? MINUS : PLUS;
  }
  const { tags } = finder.cut(reads, rows, chosen);
  for (const tag of STALE_TAGS) tags[tag] = constantSpans('', rows.length);
  const flags = (index: number, before: number): number => (isTurned[rows[index]] ? before ^ FLAG.reversed : before);
  return editRecords(pickSpans(batch.records, rows), { tags, flags });
}

function softClips(batch: BamAlignments, row: number): number[] {
  const [start, end] = [batch.operationsStart(row), batch.operationsEnd(row)];
  return [start, end - 4].map((at) => {
    const operation = start < end ? batch.view.getUint32(at, true) : 0;
    return (operation & 15) === SOFT_CLIP ? operation >>> 4 : 0;
  });
}
