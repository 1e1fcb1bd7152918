import { numberClusters } from '../../clustering/clusters.js';
import type { Partition } from '../../clustering/method.js';
import { HamtileError } from '../../errors.js';
import { rowOfByte, textAt } from '../../formats/columns/text-column.js';
import { range, take } from '../../sequences/arrays.js';
import { DistinctCounter } from '../../sequences/distinct-counter.js';
import { GroupKeys } from '../../sequences/group-keys.js';
import { findInvalid } from '../../sequences/normal-form.js';
import type { SequenceSet } from '../../sequences/packed.js';
import type { TextColumn } from '../../sequences/rows.js';
import { spell } from '../../sequences/spell.js';
import { inBatches } from '../results/result-columns.js';
import type { Tally } from './read-tally.js';

const RULES = { dropUnknown: false, bothStrands: false, mapRows: true };

/** Clusters the features as DNA, over all groups and weighted by reads, and renames each to its representative. */
export async function mergeBarcodes(tally: Tally, cluster: (set: SequenceSet) => Promise<Partition>): Promise<Tally> {
  const { set, keys, names } = tally;
  const entries = set.groups ?? new Uint32Array(0);
  const feature = names.length - 1;
  const allIds = range(set.size);
  const place = (): string => `column "${names[feature]}"`;
  const countsOf = (ids: Uint32Array): Float64Array => Float64Array.from(take(set.counts, ids));

  const barcodeCounter = new DistinctCounter(RULES);
  for (const ids of inBatches(allIds)) {
    const sequences = keys.spell(feature, take(entries, ids));
    requireBases(sequences, names[feature]);
    barcodeCounter.add({ size: ids.length, sequences, counts: countsOf(ids), groups: [], place });
  }
  const barcodes = barcodeCounter.finish();
  const { clusterOf, representatives } = numberClusters(barcodes.set, (await cluster(barcodes.set)).labels);
  const renamed = take(representatives, take(clusterOf, barcodes.idOfRow ?? allIds));

  const mergedKeys = new GroupKeys();
  const counter = new DistinctCounter(RULES, mergedKeys);
  for (const ids of inBatches(allIds)) {
    const groups = names.map((_, column) =>
      column === feature ? spell(barcodes.set, take(renamed, ids)) : keys.spell(column, take(entries, ids)),
    );
    counter.add({ size: ids.length, sequences: spell(set, ids), counts: countsOf(ids), groups, place });
  }
  const merged = counter.finish(mergedKeys.sort());
  const rowCounts = tally.rowCounts && new Float64Array(merged.set.size);
  for (let id = 0; rowCounts && tally.rowCounts && merged.idOfRow && id < set.size; id++) {
    rowCounts[merged.idOfRow[id]] += tally.rowCounts[id];
  }
  return { ...tally, set: merged.set, keys: mergedKeys, rowCounts };
}

function requireBases(column: TextColumn, name: string): void {
  const { bytes, offsets } = column;
  const at = findInvalid(bytes, 0, offsets[offsets.length - 1]);
  if (at < 0) return;
  const value = textAt(column, rowOfByte(column, at)).slice(0, 60);
  const cause = `${JSON.stringify(value)} in column "${name}" is not DNA`;
  throw new HamtileError(
    'input',
    `--barcode-distance clusters barcodes, and ${cause}. Leave it out, or set --feature.`,
  );
}
