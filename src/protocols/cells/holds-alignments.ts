import { HamtileError } from '../../errors.js';
import { readTable } from '../../formats/read-table.js';
import { isAlignmentTable } from '../../formats/reads/alignment-table.js';
import type { Source } from '../../formats/source.js';
import { emptySummary } from '../../summary.js';
import type { Run } from '../run.js';

/** An unaligned BAM file holds reads like any FASTQ file. A file of anything else is refused. */
export async function holdsAlignments(source: Source, { context }: Run): Promise<boolean> {
  if (!('chunks' in source))
    throw new HamtileError('usage', `${source.name}: this is a table. Give FASTQ or BAM files.`);
  const table = await readTable(source, {}, emptySummary(''), { signal: context.signal });
  await table.close();
  if (!table.roles && table.schema.fields.length > 0) throw notReads(source, table.findings.format);
  return isAlignmentTable(table) && table.alignmentHeader.references.length > 0;
}

export function notReads({ name }: Source, format: string): HamtileError {
  return new HamtileError('input', `${name}: its format is ${format}, and reads are needed. Give FASTQ or BAM files.`);
}
