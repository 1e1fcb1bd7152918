import { HamtileError } from '../../errors.js';
import type { Monitor } from '../../progress.js';
import type { InputSummary, Summary } from '../../summary.js';
import { readTable, type SourceTable } from '../read-table.js';
import { type AlignmentBatch, type AlignmentHeader, isAlignmentTable } from '../reads/alignment-table.js';
import type { BamAlignments } from '../reads/bam-records.js';
import { TAG_NAME } from '../reads/formats.js';
import type { Source } from '../source.js';

export interface AlignmentFile extends Pick<SourceTable, 'name' | 'close'> {
  findings: InputSummary;
  header: AlignmentHeader;
  /** The tags that occur in the first records. */
  tags: string[];
  /** The first batch, which `batches` gives again. */
  first: BamAlignments | undefined;
  batches: AsyncIterable<BamAlignments>;
}

/** Opens SAM or BAM as records in BAM's form. */
export async function readAlignments(source: Source, summary: Summary, monitor: Monitor): Promise<AlignmentFile> {
  const table = await readTable(source, {}, summary, monitor);
  const { name, findings, close } = table;
  const header = isAlignmentTable(table) ? table.alignmentHeader : undefined;
  const rest = (table.batches as AsyncIterable<AlignmentBatch>)[Symbol.asyncIterator]();
  let first: BamAlignments | undefined;
  try {
    if (!header) {
      const found = table.schema.fields.length === 0 ? 'it is empty' : `its format is ${findings.format}`;
      throw new HamtileError('input', `${name}: ${found}, and aligned reads are needed. Give a BAM or SAM file.`);
    }
    first = (await rest.next()).value?.asBam();
  } catch (error) {
    await close();
    throw error;
  }
  async function* batches(): AsyncGenerator<BamAlignments> {
    try {
      if (first) yield first;
      for (let next = await rest.next(); !next.done; next = await rest.next()) yield next.value.asBam();
    } finally {
      await close();
    }
  }
  const tags = table.schema.fields.map((field) => field.name).filter((field) => TAG_NAME.test(field));
  return { name, findings, close, header, tags, first, batches: batches() };
}
