import { textAt } from '../../formats/columns/text-column.js';
import { indicesWhere } from '../../sequences/arrays.js';
import { total } from '../bulk/sequence-counts.js';
import { ranked, type Tally } from '../bulk/tally.js';
import type { DraftFiles } from '../folder/files.js';
import type { Run } from '../run.js';
import { type Cell, tableOfRows } from '../tables.js';
import { alignmentHits, mismatchHits } from './hits.js';
import type { Settings } from './settings.js';
import { CLUSTER_COLUMNS, FIGURES, type Figures } from './step-tables.js';

export type ClusterSettings = Pick<
  Settings,
  'minCoreCount' | 'clusterDistance' | 'oneCore' | 'clusterCandidates' | 'clusterScore'
>;

/** Gives the reads of each rare sequence to the cores that it fits best. One that fits none is a cluster by itself. */
export async function clusterCores(
  run: Run,
  files: DraftFiles,
  tally: Tally,
  settings: ClusterSettings,
): Promise<{ cores: number }> {
  const { sequences, counts } = tally;
  const order = ranked(tally);
  const cores = { sequences, rows: order.filter((id) => counts[id] >= settings.minCoreCount) };
  const rare = order.subarray(cores.rows.length);
  const matched = await mismatchHits(run, { sequences, rows: rare }, cores, settings.clusterDistance);
  const unmatched = { sequences, rows: rare.filter((id) => !matched.has(id)) };
  const aligned = await alignmentHits(run, unmatched, cores, settings.clusterCandidates);

  const isAccepted = (id: number): boolean =>
    matched.has(id) || (aligned.has(id) && aligned.figures[id] >= settings.clusterScore);
  const bestOf = (id: number): number[] =>
    (matched.has(id) ? matched : aligned).targetsOf(id).sort((a, b) => counts[b] - counts[a] || a - b);
  function* shares(): Generator<{ id: number; core: number; share: number; how: 'alignment' | 'split' | 'mismatch' }> {
    for (const id of rare.filter(isAccepted)) {
      const takers = bestOf(id).slice(0, settings.oneCore ? 1 : undefined);
      const weight = total(takers.map((core) => counts[core]));
      const how = !matched.has(id) ? 'alignment' : takers.length > 1 ? 'split' : 'mismatch';
      for (const core of takers) yield { id, core, share: (counts[id] * counts[core]) / weight, how };
    }
  }
  const figures = Object.fromEntries(FIGURES.map((name) => [name, new Float64Array(counts.length)])) as Figures;
  figures.count.set(counts);
  figures.from_core.set(counts);
  figures.members.fill(1);
  for (const { core, share, how } of shares()) {
    figures[`from_${how}`][core] += share;
    figures.count[core] += share;
    figures.members[core]++;
  }

  const spell = (id: number): string => textAt(sequences, id);
  function* clusters(): Generator<Cell[]> {
    const ids = indicesWhere(counts.length, (id) => !isAccepted(id));
    for (const id of ids.sort((a, b) => figures.count[b] - figures.count[a] || a - b))
      yield [spell(id), ...FIGURES.map((name) => figures[name][id])];
  }
  function* members(): Generator<Cell[]> {
    for (const { id, core, share, how } of shares()) yield [spell(id), counts[id], spell(core), share, how];
  }
  function* alignments(): Generator<Cell[]> {
    for (const id of unmatched.rows.filter((one) => aligned.has(one))) {
      for (const core of bestOf(id))
        yield [spell(id), counts[id], spell(core), aligned.figures[id], isAccepted(id) ? 'yes' : 'no'];
    }
  }
  await files.writeTable('clusters.tsv', tableOfRows(CLUSTER_COLUMNS, clusters()));
  await files.writeTable('members.tsv', tableOfRows(['sequence', 'count', 'core', 'share', 'joined_by'], members()));
  await files.writeTable(
    'alignments.tsv',
    tableOfRows(['sequence', 'count', 'core', 'score', 'accepted'], alignments()),
  );
  return { cores: cores.rows.length };
}
