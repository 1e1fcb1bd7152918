import { type Counts, ranked, total } from '../bulk/sequence-counts.js';
import type { DraftFiles } from '../folder/files.js';
import type { Run } from '../run.js';
import { type Cell, tableOfRows } from '../tables.js';
import { alignmentHits, mismatchHits } from './hits.js';
import type { Settings } from './settings.js';
import { CLUSTER_COLUMNS, type Cluster } from './step-tables.js';

export type ClusterSettings = Pick<
  Settings,
  'minCoreCount' | 'clusterMismatches' | 'oneCore' | 'clusterCandidates' | 'clusterScore'
>;

/** Gives the reads of each rare sequence to the cores that it fits best. One that fits none is a cluster by itself. */
export async function clusterCores(
  run: Run,
  files: DraftFiles,
  counts: Counts,
  settings: ClusterSettings,
): Promise<{ cores: number }> {
  const countOf = (sequence: string): number => counts.get(sequence) ?? 0;
  const sequences = ranked(counts).map(([sequence]) => sequence);
  const cores = sequences.filter((sequence) => countOf(sequence) >= settings.minCoreCount);
  const rare = sequences.slice(cores.length);
  const matched = await mismatchHits(run, rare, cores, settings.clusterMismatches);
  const unmatched = rare.filter((sequence) => !matched.has(sequence));
  const aligned = await alignmentHits(run, unmatched, cores, settings.clusterCandidates);

  const clusters = new Map<string, Cluster>();
  const start = (sequence: string): void => {
    const reads = countOf(sequence);
    const none = { from_mismatch: 0, from_split: 0, from_alignment: 0 };
    clusters.set(sequence, { sequence, total: reads, members: 1, from_core: reads, ...none });
  };
  for (const core of cores) start(core);
  const members: Cell[][] = [];
  const alignments: Cell[][] = [];
  for (const sequence of rare) {
    const hit = matched.get(sequence) ?? aligned.get(sequence);
    const isAccepted = hit !== undefined && (hit.score ?? Infinity) >= settings.clusterScore;
    const best = (hit?.targets ?? []).toSorted((a, b) => countOf(b) - countOf(a) || (a < b ? -1 : 1));
    for (const core of hit?.score === undefined ? [] : best) {
      alignments.push([sequence, countOf(sequence), core, hit?.score ?? null, isAccepted ? 'yes' : 'no']);
    }
    if (!isAccepted) {
      start(sequence);
      continue;
    }
    const takers = (settings.oneCore ? best.slice(0, 1) : best).flatMap((core) => clusters.get(core) ?? []);
    const weight = total(takers.map(({ from_core }) => from_core));
    const how = hit.score !== undefined ? 'alignment' : takers.length > 1 ? 'split' : 'mismatch';
    for (const taker of takers) {
      const share = (countOf(sequence) * taker.from_core) / weight;
      taker[`from_${how}`] += share;
      taker.total += share;
      taker.members++;
      members.push([sequence, countOf(sequence), taker.sequence, share, how]);
    }
  }
  const sorted = [...clusters.values()].sort((a, b) => b.total - a.total || (a.sequence < b.sequence ? -1 : 1));
  const rows = sorted.map((cluster) => CLUSTER_COLUMNS.map((column) => cluster[column]));
  await files.writeTable('clusters.tsv', tableOfRows(CLUSTER_COLUMNS, rows));
  await files.writeTable('members.tsv', tableOfRows(['sequence', 'count', 'core', 'share', 'joined_by'], members));
  await files.writeTable('alignments.tsv', tableOfRows(['sequence', 'count', 'core', 'score', 'accepted'], alignments));
  return { cores: cores.length };
}
