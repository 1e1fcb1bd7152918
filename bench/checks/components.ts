import { stat } from 'node:fs/promises';
import { Random } from '../workloads/random.js';
import { ensure } from './ensure.js';
import { byRank, type Metric, PLAIN_DISTANCE, sketch, sketchDistance } from './plain-distance.js';
import { forEachRow } from './read-rows.js';

/** Sampled clusters times bytes of input, which keeps a check to a few seconds until `MIN_PROBES` binds. */
const EFFORT = { hamming: 1e10, levenshtein: 3e8 };
const MIN_PROBES = 12;
const MAX_PROBES = 1000;
/** Rebuilding a cluster takes time in proportion to its members times the sequences near it. */
const MAX_MEMBERS = 500;
const MAX_NEARBY = 20_000;

interface Probe {
  representative: string;
  /** `count`, `members` and `radius`, as the result has them. */
  claimed: string;
  /** A missed neighbour of any member would lie within this distance of the representative. */
  reach: number;
  nearby: Map<string, number>;
}

/**
 * Checks a `clusters` view of connected components against its input, `sequence<TAB>count`: the counts add up, the
 * order is right, and a sample of clusters comes out the same when each is rebuilt from a scan of the whole input.
 */
export async function checkComponents(input: string, result: string, metric: Metric, distance: number): Promise<void> {
  const wanted = Math.max(MIN_PROBES, Math.min(MAX_PROBES, Math.floor(EFFORT[metric] / (await stat(input)).size)));
  const { probes, total } = await sampleClusters(result, wanted, distance);
  const inputTotal = await gatherNearby(input, probes, metric);
  ensure(total === inputTotal, `${input} has a total count of ${inputTotal}, and its clusters have ${total}`);
  const rebuildable = probes.filter(({ nearby }) => nearby.size < MAX_NEARBY);
  ensure(rebuildable.length > 0, `${input} has no cluster that is small enough to check`);
  for (const probe of rebuildable) {
    const [claimed, rebuilt] = [`${probe.representative} ${probe.claimed}`, rebuild(probe, metric, distance)];
    ensure(claimed === rebuilt, `${input} has the cluster ${rebuilt}, and the result has ${claimed}`);
  }
}

async function sampleClusters(
  result: string,
  wanted: number,
  distance: number,
): Promise<{ probes: Probe[]; total: number }> {
  const random = new Random(wanted);
  const probes: Probe[] = [];
  let [clusters, eligible, total] = [0, 0, 0];
  let previous: [string, number] = ['', Infinity];
  await forEachRow(result, 1, ([cluster, representative, count, members, radius]) => {
    const current: [string, number] = [representative, Number(count)];
    if (Number(cluster) !== clusters++ || byRank(previous, current) > 0)
      ensure(false, `cluster ${cluster} is out of order`);
    previous = current;
    total += Number(count);
    if (Number(members) > MAX_MEMBERS) return;
    const slot = eligible++ < wanted ? probes.length : random.below(eligible);
    if (slot >= wanted) return;
    const claimed = [count, members, radius].join(' ');
    probes[slot] = {
      representative: detached(representative),
      claimed,
      reach: Number(radius) + distance,
      nearby: new Map(),
    };
  });
  return { probes, total };
}

/** Fills in each probe's `nearby`, and returns the input's total count. */
async function gatherNearby(input: string, probes: Probe[], metric: Metric): Promise<number> {
  const firsts = Int32Array.from(probes, ({ representative }) => sketch(representative, 0));
  const seconds = Int32Array.from(probes, ({ representative }) => sketch(representative, 16));
  // Sketches say nothing of Levenshtein distance, so there they rule nothing out.
  const bounds = Int32Array.from(probes, ({ reach }) => (metric === 'hamming' ? reach : 32));
  let total = 0;
  await forEachRow(input, 0, ([sequence, count]) => {
    total += Number(count);
    const [first, second] = [sketch(sequence, 0), sketch(sequence, 16)];
    for (let index = 0; index < bounds.length; index++) {
      if (sketchDistance(first, firsts[index]) + sketchDistance(second, seconds[index]) > bounds[index]) continue;
      const { representative, reach, nearby } = probes[index];
      if (nearby.size >= MAX_NEARBY || PLAIN_DISTANCE[metric](representative, sequence) > reach) continue;
      nearby.set(detached(sequence), (nearby.get(sequence) ?? 0) + Number(count));
    }
  });
  return total;
}

/** The component of a probe's representative, as its representative, count, members and radius. */
function rebuild({ representative, nearby }: Probe, metric: Metric, distance: number): string {
  const measure = PLAIN_DISTANCE[metric];
  const outside = new Map(nearby);
  const members: [string, number][] = [[representative, nearby.get(representative) ?? 0]];
  outside.delete(representative);
  for (const [member] of members) {
    for (const entry of outside)
      if (measure(member, entry[0]) <= distance && outside.delete(entry[0])) members.push(entry);
  }
  const [[best]] = members.sort(byRank);
  const count = members.reduce((sum, [, each]) => sum + each, 0);
  return [best, count, members.length, Math.max(...members.map(([member]) => measure(best, member)))].join(' ');
}

/** A slice of a string keeps the whole block that it was cut from in memory. */
function detached(text: string): string {
  return Buffer.from(text, 'latin1').toString('latin1');
}
