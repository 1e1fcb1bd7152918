import type { LabelPlace } from '../../alignments/labels.js';
import { readAlignments } from '../../formats/bam/read-alignments.js';
import { textAt } from '../../formats/columns/text-column.js';
import type { BamAlignments } from '../../formats/reads/bam-records.js';
import { FLAG, rowRange } from '../../formats/reads/read-batch.js';
import type { Spans } from '../../formats/reads/spans.js';
import { joinSpans, pickSpans } from '../../formats/reads/spans.js';
import type { Source } from '../../formats/source.js';
import { CONFIGURATIONS } from '../../reads/adapters/split-read.js';
import { range, withRoom } from '../../sequences/arrays.js';
import { GroupKeys } from '../../sequences/group-keys.js';
import type { TextColumn } from '../../sequences/rows.js';
import { emptySummary } from '../../summary.js';
import type { Run } from '../run.js';
import type { Settings } from './settings.js';
import { CONFIGURATION_TAG, STRAND_TAG } from './subread-records.js';

/** What a sample's subreads show before any barcode is corrected. */
export interface Survey {
  /** The subreads of each configuration on the strands `+` and `-`, and on neither. */
  configurations: Map<string, number[]>;
  /** Subreads with a barcode that `--full-length-only` leaves out. */
  notFullLength: number;
  /** The distinct barcodes of high quality, and the reads of each. */
  barcodes: TextColumn;
  reads: Float64Array;
}

const STRANDS = ['+', '-', ''];
const FULL_LENGTH = CONFIGURATIONS[0].charCodeAt(0);

/** The barcodes as sequenced, of the subreads that are to be used. Those that another program labelled all are. */
export function usedBarcodes(fullLengthOnly: boolean): LabelPlace {
  const read = (batch: BamAlignments): Spans => {
    const barcodes = batch.tag('CR');
    if (!fullLengthOnly) return barcodes;
    const { bytes, starts, ends } = batch.tag(CONFIGURATION_TAG);
    const isUsed = (row: number): boolean => starts[row] === ends[row] || bytes[starts[row]] === FULL_LENGTH;
    return { ...barcodes, ends: barcodes.ends.map((end, row) => (isUsed(row) ? end : barcodes.starts[row])) };
  };
  return { where: 'CR', read };
}

export async function surveySample(
  run: Run,
  labelled: Source,
  { fullLengthOnly, shortlistQuality }: Pick<Settings, 'fullLengthOnly' | 'shortlistQuality'>,
): Promise<Survey> {
  const configurations = new Map<string, number[]>(CONFIGURATIONS.map((name) => [name, [0, 0, 0]]));
  const [kinds, keys] = [new GroupKeys(), new GroupKeys()];
  let kindCounts: Float64Array = new Float64Array(0);
  let reads: Float64Array = new Float64Array(0);
  let notFullLength = 0;
  const count = (into: GroupKeys, counts: Float64Array, columns: Spans[], rows: Int32Array): Float64Array => {
    const before = into.size;
    const numbers = into.number(
      columns.map((column) => joinSpans([pickSpans(column, rows)])),
      rows.length,
    );
    const grown = withRoom(counts, into.size, before);
    for (const number of numbers) grown[number]++;
    return grown;
  };
  for await (const batch of (await readAlignments(labelled, emptySummary(''), run.context)).batches) {
    const rows = rowRange(0, batch.size).filter((row) => !(batch.flags(row) & FLAG.notPrimary));
    kindCounts = count(kinds, kindCounts, [batch.tag(CONFIGURATION_TAG), batch.tag(STRAND_TAG)], rows);
    const [all, used, qualities] = [batch.tag('CR'), usedBarcodes(fullLengthOnly).read(batch), batch.tag('CY')];
    notFullLength += rows.filter((row) => used.ends[row] < all.ends[row]).length;
    const good = rows.filter(
      (row) => used.starts[row] < used.ends[row] && lowestQuality(qualities, row) >= shortlistQuality,
    );
    reads = count(keys, reads, [used], good);
  }
  const [names, strands] = [0, 1].map((column) => kinds.spell(column, range(kinds.size)));
  for (let kind = 0; kind < kinds.size; kind++) {
    const counts = configurations.get(textAt(names, kind));
    if (counts) counts[STRANDS.indexOf(textAt(strands, kind))] += kindCounts[kind];
  }
  return {
    configurations,
    notFullLength,
    barcodes: keys.spell(0, range(keys.size)),
    reads: reads.subarray(0, keys.size),
  };
}

/** Infinite where there are no qualities. */
function lowestQuality({ bytes, starts, ends }: Spans, row: number): number {
  let lowest = Infinity;
  for (let at = starts[row]; at < ends[row]; at++) lowest = Math.min(lowest, bytes[at] - 33);
  return lowest;
}
