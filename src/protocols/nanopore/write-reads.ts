import { once as nextEvent } from 'node:events';
import { PassThrough } from 'node:stream';
import { FATES, NOT_A_READ, UNMAPPED } from '../../cells/read-labels.js';
import { utf8Data } from '../../formats/columns/text-column.js';
import { rowRange } from '../../formats/reads/read-batch.js';
import type { Spans } from '../../formats/reads/spans.js';
import { constantSpans, joinSpans, pickSpans } from '../../formats/reads/spans.js';
import { TextBuilder } from '../../formats/reads/text-builder.js';
import type { Source } from '../../formats/source.js';
import { textSchema, toRecordBatch } from '../../formats/table.js';
import { MATCH_STATUSES } from '../../search/match.js';
import { NONE } from '../../sequences/packed.js';
import type { Counts } from '../cells/count-sample.js';
import type { TaggedBatch } from '../cells/tagged-bam.js';
import { taggedBam } from '../cells/tagged-bam.js';
import type { Run } from '../run.js';
import { CONFIGURATION_TAG, STRAND_TAG } from './subread-records.js';

const COLUMNS = [
  'read',
  'configuration',
  'strand',
  'raw_barcode',
  'barcode_quality',
  'status',
  'barcode',
  'raw_umi',
  'umi_quality',
];
const ALIGNED_COLUMNS = ['umi', 'reference', 'position', 'mapq', 'gene', 'gene_name', 'fate'];

/** Writes tagged.bam and the table of subreads in one pass. */
export async function writeReads(
  run: Run,
  folder: string,
  labelled: Source,
  counts: Counts,
  isAligned: boolean,
): Promise<void> {
  const schema = textSchema(isAligned ? [...COLUMNS, ...ALIGNED_COLUMNS] : COLUMNS);
  const batches = new PassThrough({ objectMode: true, highWaterMark: 2 });
  const table = run.writeTable(`${folder}/reads.tsv.gz`, { schema, batches });
  // Its failure is thrown where the next batch waits for it.
  table.catch(() => {});
  const observe = async (tagged: TaggedBatch): Promise<void> => {
    const rows = rowRange(0, tagged.batch.size).filter((row) => tagged.reads.fates[row] !== NOT_A_READ);
    const columns = readColumns(tagged, counts);
    const column = (index: number) => utf8Data(joinSpans([pickSpans(columns[index], rows)]));
    if (!batches.write(toRecordBatch(schema, { size: rows.length, column })))
      await Promise.race([nextEvent(batches, 'drain'), table]);
  };
  try {
    await run.writeFile(`${folder}/tagged.bam`, taggedBam(labelled, counts, true, observe, run.context));
  } finally {
    batches.end();
    await table;
  }
}

function readColumns({ batch, reads, columns, tags }: TaggedBatch, { barcodes }: Counts): Spans[] {
  const { rawBarcodes, fates } = reads;
  const words = (wordOf: (row: number) => string): Spans =>
    TextBuilder.rows(batch.size, (row, text) => text.ascii(wordOf(row)));
  const ifMapped = (values: Int32Array): Spans => words((row) => (fates[row] === UNMAPPED ? '' : String(values[row])));
  const isMissing = (row: number): boolean => rawBarcodes.starts[row] === rawBarcodes.ends[row];
  return [
    batch.text('name'),
    ...[CONFIGURATION_TAG, STRAND_TAG, 'CR', 'CY'].map(batch.tag),
    words((row) => (isMissing(row) ? 'none' : MATCH_STATUSES[barcodes.statuses[reads.barcodes[row]]])),
    tags.CB,
    ...['UR', 'UY'].map(batch.tag),
    tags.UB ?? constantSpans('', batch.size),
    batch.text('reference'),
    ifMapped(batch.numbers('position')),
    ifMapped(batch.numbers('mapq')),
    tags.GX,
    tags.GN,
    words((row) => (columns[row] === NONE ? 'noCell' : (FATES[fates[row]] ?? ''))),
  ];
}
