import type { WritableTable } from '../../formats/write-table.js';
import { addCount, type Counts } from '../bulk/sequence-counts.js';
import type { Run } from '../run.js';
import { type Cell, tableOfRows } from '../tables.js';
import type { Barcode } from './barcode-file.js';
import { alignmentHits, mismatchHits } from './hits.js';
import type { Settings } from './settings.js';
import { CLUSTER_COLUMNS, type Cluster, MAP_COLUMNS } from './step-tables.js';

export type MapSettings = Pick<Settings, 'mapMismatches' | 'mapCandidates' | 'mapMinCount'>;

/** Adds each cluster's best barcode. Alignment scores are only recorded here, and judged when tabulating. */
export async function mapClusters(
  run: Run,
  clusters: Cluster[],
  barcodes: Barcode[],
  { mapMismatches, mapCandidates, mapMinCount }: MapSettings,
): Promise<WritableTable> {
  const listed: Counts = new Map();
  for (const { sequence } of barcodes) addCount(listed, sequence, 1);
  const targets = [...listed.keys()].sort();
  const sequencesOf = (some: Cluster[]): string[] => some.map(({ sequence }) => sequence);
  const matched = await mismatchHits(run, sequencesOf(clusters), targets, mapMismatches, true);
  const rest = clusters.filter(({ sequence, total }) => !matched.has(sequence) && total >= mapMinCount);
  const aligned = await alignmentHits(run, sequencesOf(rest), targets, mapCandidates);
  const rows = clusters.map((cluster): Cell[] => {
    const own = CLUSTER_COLUMNS.map((column) => cluster[column]);
    const hit = matched.get(cluster.sequence) ?? aligned.get(cluster.sequence);
    if (!hit) return [...own, 'unmatched', null, null, null];
    const figures = [hit.mismatches ?? null, hit.score ?? null];
    if (hit.targets.length > 1 || listed.get(hit.targets[0]) !== 1) return [...own, 'ambiguous', null, ...figures];
    const status = hit.mismatches === undefined ? 'alignment' : hit.mismatches > 0 ? 'mismatch' : 'exact';
    return [...own, status, hit.targets[0], ...figures];
  });
  return tableOfRows(MAP_COLUMNS, rows);
}
