import { cigarLength, HARD_CLIP, ON_REFERENCE, SOFT_CLIP } from '../../formats/reads/bam-cigar.js';
import { type BamAlignments, FIELD } from '../../formats/reads/bam-records.js';
import { FLAG } from '../../formats/reads/read-batch.js';
import { constantSpans, joinSpans, pickSpans } from '../../formats/reads/spans.js';
import type { TextColumn } from '../../sequences/rows.js';
import { type GeneAssigner, NO_GENE } from '../genes.js';
import type { LabelPlace } from '../labels.js';
import { checkUmi } from '../umis.js';
import { followsMate, hasMappedMate } from './mate-roles.js';
import { coordinate, VERDICT } from './verdicts.js';

export interface GroupingRules {
  umi: LabelPlace | null;
  cell: LabelPlace | null;
  /** With it, reads are grouped by gene and not by position. */
  genes: GeneAssigner | null;
  minMapq: number;
  maxClip: number;
  ignoreTemplateLength: boolean;
}

/** The records of a batch that compete to stand for a molecule. */
export interface Candidates {
  rows: Int32Array;
  /** The position or gene, the cell and the UMI. */
  columns: TextColumn[];
  /** No record from this coordinate on can join the group. */
  closings: Float64Array;
  mapqs: Uint8Array;
  /** How many had a clip of more than `maxClip`. */
  longClips: number;
}

/** A key is the reference; the gene or 5' end; the strand and which mate it is; the mate's reference; the length. */
const KEY_WORDS = 5;

/** Finds the group of each record, and puts in `verdicts` why the others have none. */
export function groupRecords(batch: BamAlignments, rules: GroupingRules, verdicts: Int32Array): Candidates {
  const { size, int32, records, view } = batch;
  const { maxClip } = rules;
  const umis = rules.umi?.read(batch) ?? constantSpans('A', size);
  const cells = rules.cell?.read(batch) ?? constantSpans('', size);
  const genes = rules.genes?.assign(batch);
  const rows = new Int32Array(size);
  const keys = new Int32Array(KEY_WORDS * size);
  const closings = new Float64Array(size);
  const mapqs = new Uint8Array(size);
  let count = 0;
  let longClips = 0;
  for (let row = 0; row < size; row++) {
    const flags = batch.flags(row);
    const mapq = records.bytes[records.starts[row] + FIELD.MAPQ];
    const reference = int32(row, FIELD.REFERENCE);
    if (flags & FLAG.notPrimary) verdicts[row] = VERDICT.secondaryAlignment;
    else if (followsMate(batch, row)) verdicts[row] = VERDICT.follows;
    else if (batch.isUnmapped(row)) verdicts[row] = VERDICT.unmapped;
    else if (mapq < rules.minMapq) verdicts[row] = VERDICT.lowMapq;
    else if (genes && genes[row] < 0) verdicts[row] = genes[row] === NO_GENE ? VERDICT.noGene : VERDICT.severalGenes;
    else if (rules.cell && cells.starts[row] === cells.ends[row]) verdicts[row] = VERDICT.noCell;
    else if (umis.starts[row] === umis.ends[row]) verdicts[row] = VERDICT.noUmi;
    if (verdicts[row] < 0) continue;
    checkUmi(umis, row, batch.place);
    const key = KEY_WORDS * count;
    keys[key] = reference;
    if (genes && rules.genes) {
      keys[key + 1] = genes[row];
      closings[count] = coordinate(reference, rules.genes.endOf(genes[row], reference));
    } else {
      const isReversed = (flags & FLAG.reversed) !== 0;
      const clip = fivePrimeClip(batch, row, isReversed);
      if (clip > maxClip) longClips++;
      const start = int32(row, FIELD.POSITION);
      const span = isReversed
        ? cigarLength(view, batch.operationsStart(row), batch.operationsEnd(row), ON_REFERENCE)
        : 0;
      const end = start + span + (isReversed ? 1 : -1) * Math.min(clip, maxClip);
      keys[key + 1] = end;
      keys[key + 2] = flags & (flags & FLAG.paired ? FLAG.reversed | FLAG.secondMate : FLAG.reversed);
      if (hasMappedMate(batch, row) && !rules.ignoreTemplateLength) {
        keys[key + 3] = 1 + int32(row, FIELD.MATE_REFERENCE);
        keys[key + 4] = int32(row, keys[key + 3] === 1 + reference ? FIELD.TEMPLATE_LENGTH : FIELD.MATE_POSITION);
      }
      closings[count] = coordinate(reference, end + 1 + (isReversed ? 0 : maxClip));
    }
    mapqs[count] = mapq;
    rows[count++] = row;
  }
  const chosen = rows.subarray(0, count);
  const offsets = new Int32Array(count + 1);
  for (let index = 0; index <= count; index++) offsets[index] = 4 * KEY_WORDS * index;
  const labels = [cells, umis].map((spans) => joinSpans([pickSpans(spans, chosen)]));
  return {
    rows: chosen,
    columns: [{ bytes: new Uint8Array(keys.buffer), offsets }, ...labels],
    closings,
    mapqs,
    longClips,
  };
}

function fivePrimeClip(batch: BamAlignments, row: number, isReversed: boolean): number {
  const start = batch.operationsStart(row);
  const end = batch.operationsEnd(row);
  for (let at = isReversed ? end - 4 : start; at >= start && at < end; at += isReversed ? -4 : 4) {
    const operation = batch.view.getUint32(at, true);
    if ((operation & 15) !== HARD_CLIP) return (operation & 15) === SOFT_CLIP ? operation >>> 4 : 0;
  }
  return 0;
}
