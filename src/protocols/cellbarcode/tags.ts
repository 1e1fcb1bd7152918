import { count } from '../../operations/count.js';
import { extract } from '../../operations/extract.js';
import type { CycleFigures } from '../../reads/cycles.js';
import { droppedBy, type ReadFates } from '../bulk/read-fates.js';
import { type Counted, joinArrays, Numbering, type Tally, tallyOf } from '../bulk/tally.js';
import { countedIn, textIn } from '../bulk/tally-tables.js';
import type { Step } from '../folder/step.js';
import type { Run } from '../run.js';
import { asSource } from '../tables.js';
import type { TagPattern } from './pattern.js';
import type { Sample } from './samples.js';

/** A row for each barcode with one UMI, if the pattern has them, in the order of the UMIs and then the barcodes. */
export interface Tags {
  /** Numbers that are equal for equal UMIs. */
  umis: Uint32Array;
  /** Ids among the sample's barcodes. */
  barcodes: Uint32Array;
  reads: Float64Array;
}

export interface TagFigures extends Omit<ReadFates, 'name'> {
  filteredReads: number;
  barcodeReads: number;
  tags: number;
  cycles?: CycleFigures;
  filteredCycles?: CycleFigures;
}

export const TAGS_FILE = 'tags.arrows';

/** Filters a sample's reads and counts their tags, which come in the order of their UMIs and then their barcodes. */
export function tagStep(run: Run, sample: Sample, { pattern, hasUmi }: TagPattern): Promise<Step<TagFigures>> {
  const { minMeanQuality, minLength, qualityEncoding } = sample.settings;
  const maxN = sample.settings.maxN ?? ((minMeanQuality ?? minLength) === undefined ? undefined : 0);
  const filters = { minMeanQuality, minLength, maxN, qualityEncoding };
  return run.step(`tags-${sample.stem}`, [sample.sources, filters, pattern], async (files) => {
    const filterOn = maxN === undefined ? undefined : ['R1'];
    const filtered = await run.operate(extract, sample.sources, { ...filters, filterOn, keepReads: ['R1'] });
    const countColumn = filtered.schema.names.includes('count') ? 'count' : 'none';
    const matched = await run.operate(extract, [asSource(sample.name, filtered)], {
      pattern,
      column: 'sequence',
      countColumn,
      keepReads: ['none'],
    });
    const counted = await run.operate(count, [asSource(sample.name, matched)], {
      groupBy: [hasUmi ? 'umi' : 'none'],
      feature: 'barcode',
      umi: 'none',
      countColumn,
    });
    return {
      tags: await files.writeTable(TAGS_FILE, counted),
      reads: filtered.summary.count,
      filteredReads: matched.summary.count,
      barcodeReads: counted.summary.reads,
      dropped: droppedBy(filtered.summary, matched.summary, counted.summary),
      cycles: filtered.summary.cycles.R1,
      filteredCycles: matched.summary.cycles.R1,
    };
  });
}

/** A sample's tags, and its barcodes with all their reads. */
export async function readTags(run: Run, name: string, step: Step): Promise<{ tags: Tags; tally: Tally }> {
  const numbering = new Numbering();
  const parts: Counted[] = [];
  const umis: Uint32Array[] = [];
  for await (const batch of (await step.readTable(TAGS_FILE)).batches) {
    parts.push(countedIn(batch, 'barcode', 'reads'));
    if (batch.schema.names.includes('umi')) umis.push(numbering.number(textIn(batch, 'umi')));
  }
  const { ids, ...tally } = tallyOf(run, name, parts);
  const reads = joinArrays(
    Float64Array,
    parts.map(({ counts }) => counts),
  );
  return { tags: { umis: joinArrays(Uint32Array, umis), barcodes: joinArrays(Uint32Array, ids), reads }, tally };
}
