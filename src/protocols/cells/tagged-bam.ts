import type { LabelledReads } from '../../cells/read-labels.js';
import { editRecords } from '../../formats/bam/edit-records.js';
import { readAlignments } from '../../formats/bam/read-alignments.js';
import { writeBam } from '../../formats/bam/write-bam.js';
import { textFromStrings } from '../../formats/columns/text-column.js';
import type { BamAlignments } from '../../formats/reads/bam-records.js';
import { emptySpans, type Spans } from '../../formats/reads/spans.js';
import type { Source } from '../../formats/source.js';
import type { Monitor } from '../../progress.js';
import { take } from '../../sequences/arrays.js';
import type { TextColumn } from '../../sequences/rows.js';
import { emptySummary } from '../../summary.js';
import type { Counts } from './count-sample.js';

/** A batch on its way into the tagged BAM. */
export interface TaggedBatch {
  batch: BamAlignments;
  reads: LabelledReads;
  /** Each record's corrected barcode, or `NONE`. */
  columns: Uint32Array;
  /** The tags that are added. */
  tags: Record<string, Spans>;
}

/** The alignments again, in their order, with the corrected barcode, the corrected UMI and the gene as tags. */
export async function* taggedBam(
  source: Source,
  counts: Counts,
  tagsGenes: boolean,
  observe: ((tagged: TaggedBatch) => Promise<void>) | undefined,
  monitor: Monitor,
): AsyncGenerator<Uint8Array> {
  const { labeller, barcodes, molecules } = counts;
  const { cell, umi, assigner } = labeller;
  const ids = textFromStrings(assigner.genes.map(({ id }) => id));
  const names = textFromStrings(assigner.genes.map(({ name }) => name));
  const file = await readAlignments(source, emptySummary(''), monitor);
  async function* records(): AsyncGenerator<Uint8Array> {
    for await (const batch of file.batches) {
      const reads = labeller.label(batch);
      const columns = take(barcodes.correctedOf, new Uint32Array(reads.barcodes));
      const tags: Record<string, Spans> = {};
      if (cell.where !== 'CB' && !file.tags.includes('CR')) tags.CR = reads.rawBarcodes;
      if (umi && umi.where !== 'UB' && !file.tags.includes('UR')) tags.UR = reads.rawUmis;
      tags.CB = lookUp(barcodes.texts, columns);
      if (umi) tags.UB = molecules.correctedUmis(reads);
      if (tagsGenes) [tags.GX, tags.GN] = [lookUp(ids, reads.genes), lookUp(names, reads.genes)];
      await observe?.({ batch, reads, columns, tags });
      yield editRecords(batch.records, { tags });
    }
  }
  // Without references nothing was aligned, and deflating is the slowest part of the run.
  yield* writeBam(file.header, records(), file.header.references.length === 0);
}

/** A number that is not a row of `texts` gives an empty row. */
function lookUp({ bytes, offsets }: TextColumn, numbers: Uint32Array | Int32Array): Spans {
  const spans = emptySpans(bytes, numbers.length);
  for (let row = 0; row < numbers.length; row++) {
    if (numbers[row] < 0 || numbers[row] >= offsets.length - 1) continue;
    spans.starts[row] = offsets[numbers[row]];
    spans.ends[row] = offsets[numbers[row] + 1];
  }
  return spans;
}
