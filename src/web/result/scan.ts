import type { MemberBatch } from './member-batch.js';
import type { StoredResult } from './stored-result.js';

/** What one pass over the members learns about a cluster. */
interface Tally {
  cluster: number;
  count: number;
  members: number;
  radius: number;
  /** Members that contain the bases searched for. */
  hits: number;
  /** Where its representative is. */
  batch: MemberBatch;
  row: number;
}

export interface ClusterRow extends Omit<Tally, 'batch' | 'row'> {
  groups: string[];
  representative: string;
  consensus?: string;
}

export interface Member {
  sequence: string;
  count: number;
  distance: number;
}

/** How many clusters or sequences have each value. */
export type Histogram = Map<number, number>;

export interface Overview {
  groupNames: string[];
  sequenceCounts: Histogram;
  clusterCounts: Histogram;
  clusterSizes: Histogram;
}

export interface Range {
  from: number;
  size: number;
}

/** Gives the clusters that end in each batch. */
async function* tallies(batches: AsyncIterable<MemberBatch>, bases?: string): AsyncGenerator<Tally[]> {
  let open: Tally | undefined;
  for await (const batch of batches) {
    const hits = bases ? batch.rowsContaining(bases) : undefined;
    const ended: Tally[] = [];
    for (let row = 0; row < batch.size; row++) {
      const cluster = batch.clusters[row];
      if (open?.cluster !== cluster) {
        if (open) ended.push(open);
        open = { cluster, count: 0, members: 0, radius: 0, hits: 0, batch, row };
      }
      open.count += batch.count(row);
      open.members++;
      open.radius = Math.max(open.radius, batch.distances[row]);
      if (hits) open.hits += hits[row];
    }
    yield ended;
  }
  if (open) yield [open];
}

export async function readOverview(
  result: StoredResult,
  signal: AbortSignal,
  onProgress: (sequences: number) => void,
): Promise<Overview> {
  const overview: Overview = {
    groupNames: [],
    sequenceCounts: new Map(),
    clusterCounts: new Map(),
    clusterSizes: new Map(),
  };
  const add = (histogram: Histogram, value: number): void => void histogram.set(value, (histogram.get(value) ?? 0) + 1);
  async function* counting(): AsyncGenerator<MemberBatch> {
    let sequences = 0;
    for await (const batch of result.batches(signal)) {
      overview.groupNames = batch.groupNames;
      for (let row = 0; row < batch.size; row++) add(overview.sequenceCounts, batch.count(row));
      sequences += batch.size;
      onProgress(sequences);
      yield batch;
    }
  }
  for await (const ended of tallies(counting())) {
    for (const { count, members } of ended) {
      add(overview.clusterCounts, count);
      add(overview.clusterSizes, members);
    }
  }
  return overview;
}

/** The search text in the normal form of sequences, if it could be part of one. */
export function basesIn(search: string): string | undefined {
  const bases = search.replace(/\s/g, '').toUpperCase().replaceAll('U', 'T');
  return /^[ACGTN]+$/.test(bases) ? bases : undefined;
}

/**
 * A range of the clusters that `search` finds: by bases of any member, by number, or by part of a group's name.
 * `total` is left out where there is no search, since the reading then stops at the end of the range.
 */
export async function findClusters(
  result: StoredResult,
  search: string,
  { from, size }: Range,
  signal: AbortSignal,
): Promise<{ rows: ClusterRow[]; total?: number }> {
  const text = search.toLowerCase();
  const wanted = Number(/^#?(\d+)$/.exec(search.replaceAll(',', ''))?.[1]);
  const matches = ({ cluster, hits, batch, row }: Tally): boolean =>
    hits > 0 || cluster === wanted || batch.groups(row).some((group) => group.toLowerCase().includes(text));
  const rows: ClusterRow[] = [];
  let total = 0;
  for await (const ended of tallies(result.batches(signal), basesIn(search))) {
    for (const tally of ended) {
      if (search !== '' && !matches(tally)) continue;
      if (total++ < from || rows.length === size) continue;
      const { batch, row, ...figures } = tally;
      const representative = batch.text('representative', row) ?? '';
      rows.push({ ...figures, groups: batch.groups(row), representative, consensus: batch.text('consensus', row) });
    }
    if (search === '' && rows.length === size) return { rows };
  }
  return { rows, total };
}

/** A range of a cluster's members, or of those among them that contain `bases`. */
export async function findMembers(
  result: StoredResult,
  cluster: number,
  bases: string | undefined,
  { from, size }: Range,
  signal: AbortSignal,
): Promise<Member[]> {
  const members: Member[] = [];
  let seen = 0;
  for await (const batch of result.batches(signal)) {
    if (batch.clusters[batch.size - 1] < cluster) continue;
    const hits = bases ? batch.rowsContaining(bases) : undefined;
    for (let row = 0; row < batch.size; row++) {
      if (batch.clusters[row] > cluster) return members;
      if (batch.clusters[row] < cluster || hits?.[row] === 0 || seen++ < from) continue;
      const sequence = batch.text('sequence', row) ?? '';
      if (members.push({ sequence, count: batch.count(row), distance: batch.distances[row] }) === size) return members;
    }
  }
  return members;
}
