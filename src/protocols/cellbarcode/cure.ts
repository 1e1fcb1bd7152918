import type { SampleCounts } from '../bulk/count-matrix.js';
import type { ReadFates } from '../bulk/read-fates.js';
import { distinctExtent, requireRoom, STAGE_BYTES } from '../bulk/room.js';
import { addCount, type Counts, normalForm } from '../bulk/sequence-counts.js';
import type { Step } from '../folder/step.js';
import type { Run } from '../run.js';
import { rowsOf } from '../tables.js';
import { autoDepth } from './auto-depth.js';
import { cureClusters, type Neighbour } from './cure-clusters.js';
import { cureUmis } from './cure-umis.js';
import type { Sample } from './samples.js';
import { TAGS_FILE, type Tag, type TagFigures } from './tags.js';

export interface Lists {
  allow?: Set<string>;
  block?: Set<string>;
}

export interface CuredSample extends Sample, SampleCounts, ReadFates {
  step: Step<TagFigures>;
  /** The counts before the depth cutoff. */
  uncut: Counts;
  cutoff: number;
  removed: { barcode: string; count: number; reason: string; neighbour?: Neighbour }[];
}

/** From a sample's tags to its barcodes: UMIs, then depth, then clusters, then the lists. */
export async function cureSample(run: Run, sample: Sample, step: Step<TagFigures>, lists: Lists): Promise<CuredSample> {
  const { name, settings } = sample;
  const extent = await distinctExtent((await step.readTable(TAGS_FILE)).batches, ['barcode']);
  requireRoom(run, name, extent, STAGE_BYTES.cure);
  const tags = rowsOf<Tag>(await step.readTable(TAGS_FILE));
  const cure = settings.count === 'umis' ? await cureUmis(tags, settings) : undefined;
  const reads: Counts = cure?.reads ?? new Map();
  if (!cure) for await (const tag of tags) addCount(reads, normalForm(tag.barcode), tag.reads);
  if (cure?.ties) run.warn('Some UMIs have equally many reads of two barcodes. Each went to the first in byte order.');

  const uncut = cure?.umis ?? reads;
  const counts = new Map(uncut);
  const dropped: ReadFates['dropped'] = { ...step.value.dropped, ...cure?.dropped };
  const removed: CuredSample['removed'] = [];
  const remove = (barcode: string, reason: string, neighbour?: Neighbour): void => {
    removed.push({ barcode, count: counts.get(barcode) ?? 0, reason, neighbour });
    dropped[reason] = (dropped[reason] ?? 0) + (reads.get(barcode) ?? 0);
    counts.delete(barcode);
  };
  const found = settings.autoDepth ? autoDepth(counts.values()) : settings.depth;
  if (found === undefined) run.warn(`${name}: too few different counts for an automatic cutoff, so none was applied.`);
  const cutoff = found ?? 0;
  for (const [barcode, count] of counts) if (count < cutoff) remove(barcode, 'belowDepth');
  const near = await cureClusters(run, counts, settings);
  for (const [barcode, neighbour] of near) remove(barcode, 'nearAbundantBarcode', neighbour);
  if (near.size > 0) run.warn("Cluster curing discards a removed barcode's count: it is not added to its neighbour.");
  for (const barcode of counts.keys()) {
    if (lists.block?.has(barcode)) remove(barcode, 'onBlockList');
    else if (lists.allow?.has(barcode) === false) remove(barcode, 'notOnAllowList');
  }
  if (counts.size === 0) run.warn(`${name}: no barcode is left. The report shows where its reads went.`);
  return { ...sample, step, reads: step.value.reads, dropped, uncut, cutoff, counts, removed };
}
