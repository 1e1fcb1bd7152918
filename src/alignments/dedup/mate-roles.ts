import { type BamAlignments, FIELD } from '../../formats/reads/bam-records.js';
import { FLAG } from '../../formats/reads/read-batch.js';
import { coordinate } from './verdicts.js';

/** Read 2 waits for read 1 over at most this many bases. Further apart, the mate that comes first leads. */
const LONGEST_WAIT = 1_000_000;

export function hasMappedMate(batch: BamAlignments, row: number): boolean {
  const flags = batch.flags(row);
  return (flags & (FLAG.paired | FLAG.mateUnmapped)) === FLAG.paired && batch.int32(row, FIELD.MATE_REFERENCE) >= 0;
}

/** One mate of a pair leads: it is grouped and judged. The other follows, and shares its fate. */
export function followsMate(batch: BamAlignments, row: number): boolean {
  if (!hasMappedMate(batch, row)) return false;
  const flags = batch.flags(row);
  if (batch.isUnmapped(row)) return true;
  const ahead = mateCoordinate(batch, row) - ownCoordinate(batch, row);
  return flags & FLAG.secondMate ? ahead <= LONGEST_WAIT : ahead < -LONGEST_WAIT;
}

export function mateCoordinate(batch: BamAlignments, row: number): number {
  return coordinate(batch.int32(row, FIELD.MATE_REFERENCE), batch.int32(row, FIELD.MATE_POSITION));
}

export function ownCoordinate(batch: BamAlignments, row: number): number {
  return coordinate(batch.int32(row, FIELD.REFERENCE), batch.int32(row, FIELD.POSITION));
}
