import { indicesWhere, range, take } from '../../sequences/arrays.js';
import { NONE } from '../../sequences/packed.js';
import type { TextColumn } from '../../sequences/rows.js';
import type { SampleCounts } from '../bulk/count-matrix.js';
import type { ReadFates } from '../bulk/read-fates.js';
import { isAmong, type Tally, takeCounted } from '../bulk/tally.js';
import type { Step } from '../folder/step.js';
import type { Run } from '../run.js';
import { autoDepth } from './auto-depth.js';
import { cureClusters, type Neighbours } from './cure-clusters.js';
import { cureUmis } from './cure-umis.js';
import type { Sample } from './samples.js';
import { readTags, type TagFigures } from './tags.js';

export interface Lists {
  allow?: TextColumn;
  block?: TextColumn;
}

/** What can become of a barcode, in the order of the stages. */
export const FATES = ['kept', 'belowMinCount', 'nearAbundantBarcode', 'onBlockList', 'notOnAllowList'] as const;
export const [KEPT, BELOW_DEPTH, NEAR_ABUNDANT, BLOCKED, NOT_ALLOWED] = FATES.keys();

export interface CuredSample extends Sample, SampleCounts, ReadFates {
  step: Step<TagFigures>;
  /** The barcodes before the depth cutoff. `fates` and `neighbours` go by their ids. */
  uncut: Tally;
  cutoff: number;
  /** Places in `FATES`. */
  fates: Uint8Array;
  neighbours: Neighbours;
}

/** From a sample's tags to its barcodes: UMIs, then depth, then clusters, then the lists. */
export async function cureSample(run: Run, sample: Sample, step: Step<TagFigures>, lists: Lists): Promise<CuredSample> {
  const { name, settings } = sample;
  const { tags, tally: all } = await readTags(run, name, step);
  const cure = settings.value === 'molecules' ? cureUmis(tags, all.counts.length, settings) : undefined;
  if (cure?.ties) run.warn('Some UMIs have equally many reads of two barcodes. Each went to the first in byte order.');
  const left = cure ? indicesWhere(cure.umis.length, (id) => cure.umis[id] > 0) : range(all.counts.length);
  const uncut = cure ? takeCounted({ sequences: all.sequences, counts: cure.umis }, left) : all;
  const reads = take(cure?.reads ?? all.counts, left);

  const fates = new Uint8Array(left.length);
  const dropped: ReadFates['dropped'] = { ...step.value.dropped, ...cure?.dropped };
  const kept = (): Uint32Array => indicesWhere(fates.length, (id) => fates[id] === KEPT);
  const remove = (fate: number, applies: (id: number) => boolean): void => {
    for (const id of kept().filter(applies)) {
      fates[id] = fate;
      dropped[FATES[fate]] = (dropped[FATES[fate]] ?? 0) + reads[id];
    }
  };
  const found = settings.autoMinCount ? autoDepth(uncut.counts) : settings.minCount;
  if (found === undefined) run.warn(`${name}: too few different counts for an automatic cutoff, so none was applied.`);
  const cutoff = found ?? 0;
  remove(BELOW_DEPTH, (id) => uncut.counts[id] < cutoff);

  const deep = kept();
  const near = await cureClusters(run, takeCounted(uncut, deep), settings);
  const neighbours = { ids: new Uint32Array(fates.length).fill(NONE), distances: new Uint32Array(fates.length) };
  for (let at = 0; at < deep.length; at++) {
    if (near.ids[at] === NONE) continue;
    neighbours.ids[deep[at]] = deep[near.ids[at]];
    neighbours.distances[deep[at]] = near.distances[at];
  }
  remove(NEAR_ABUNDANT, (id) => neighbours.ids[id] !== NONE);
  if (fates.includes(NEAR_ABUNDANT))
    run.warn("Cluster curing discards a removed barcode's count: it is not added to its neighbour.");

  const [isBlocked, isAllowed] = [lists.block, lists.allow].map((list) => list && isAmong(uncut.sequences, list));
  if (isBlocked) remove(BLOCKED, isBlocked);
  if (isAllowed) remove(NOT_ALLOWED, (id) => !isAllowed(id));
  const tally = takeCounted(uncut, kept());
  if (tally.counts.length === 0) run.warn(`${name}: no barcode is left. The report shows where its reads went.`);
  return { ...sample, step, reads: step.value.reads, dropped, uncut, cutoff, tally, fates, neighbours };
}
