import { countPairs, type SearchRules } from '../search/joins.js';
import { take } from '../sequences/arrays.js';
import { agreementChances, baseFrequencies, evenSample } from '../sequences/composition.js';
import { lengthOf, type SequenceSet } from '../sequences/packed.js';
import { spellOne } from '../sequences/spell.js';
import type { Clusters, Spread } from './clusters.js';
import type { MethodName } from './methods.js';

/** Errors on errors reach twice the distance often enough; beyond this many times, a chain is the likelier cause. */
const CHAIN_RADII = 3;
/** The share of sequences with an unrelated neighbour at which a user should know. */
const CROWDED_SHARE = 0.05;
const SAMPLE_SIZE = 512;
/** Fewer representatives than this say too little about the library's design, and random bases are assumed. */
const MIN_SAMPLE = 32;

/** Explains results that are exact, but probably not what the user is after. */
export function clusterWarnings(
  set: SequenceSet,
  clusters: Clusters,
  spread: Spread,
  method: MethodName,
  rules: SearchRules,
): string[] {
  if (clusters.size === 0 || rules.distance === 0) return [];
  return [chainWarning(set, clusters, spread, method, rules), crowdWarning(set, clusters, method, rules)].flat();
}

function chainWarning(
  set: SequenceSet,
  clusters: Clusters,
  { radii }: Spread,
  method: MethodName,
  { distance }: SearchRules,
): string[] {
  let chained = 0;
  let widest = 0;
  for (let cluster = 0; cluster < radii.length; cluster++) {
    if (radii[cluster] > CHAIN_RADII * distance) chained++;
    if (radii[cluster] > radii[widest]) widest = cluster;
  }
  if (chained === 0) return [];
  const subject = chained === 1 ? '1 cluster reaches' : `${chained.toLocaleString('en')} clusters reach`;
  const example = `cluster ${widest} (${spellOne(set, clusters.representatives[widest])}) has radius ${radii[widest]}`;
  const weighErrors = method === 'likelihood' ? '' : '--method likelihood joins only what errors explain, and ';
  return [
    `${subject} far beyond -d ${distance}: ${example}. Under --method ${method}, neighbours of neighbours join in chains. ` +
      `${weighErrors}--method greedy keeps every member within -d of its representative.`,
  ];
}

function crowdWarning(set: SequenceSet, clusters: Clusters, method: MethodName, rules: SearchRules): string[] {
  const sampled = take(clusters.representatives, evenSample(clusters.size, SAMPLE_SIZE));
  const length = lengthOf(set, sampled[sampled.length >>> 1]);
  const sample = sampled.filter((id) => lengthOf(set, id) === length);
  const frequencies =
    sample.length < MIN_SAMPLE ? new Float64Array(4 * length).fill(0.25) : baseFrequencies(set, sample, length);
  const block = { ...set, ids: null, wildcards: 0 };
  const others = ((2 * countPairs({ left: block, right: block })) / set.size) * (sample.length / sampled.length);
  // `likelihood` allows for crowding, and is left in doubt only about the nearest neighbours.
  const reach = method === 'likelihood' ? 1 : rules.distance;
  const chance = chanceWithin(agreementChances(frequencies, frequencies), reach) * (rules.bothStrands ? 2 : 1);
  const share = 1 - Math.exp(-others * chance);
  if (share < CROWDED_SHARE) return [];
  const outcome =
    method === 'likelihood'
      ? 'one base away by chance alone, so some rare barcodes cannot be told from errors.'
      : `within -d ${reach} by chance alone, so different barcodes will join. ` +
        'Lower -d, or use --method likelihood, which weighs that chance before it joins.';
  const compareFewer = set.groups ? '' : ' If these are UMIs, name their cell or gene columns with --group-by.';
  return [
    `Sequence space is crowded: about ${Math.round(100 * share)}% of these ${length}-base sequences would have an unrelated ` +
      `neighbour ${outcome}${compareFewer}`,
  ];
}

/** That two unrelated sequences differ at no more than `distance` positions. */
function chanceWithin(agreements: Float64Array, distance: number): number {
  const exactly = new Float64Array(distance + 1);
  exactly[0] = 1;
  for (const agreement of agreements) {
    for (let differences = distance; differences >= 0; differences--) {
      exactly[differences] =
        exactly[differences] * agreement + (differences > 0 ? exactly[differences - 1] * (1 - agreement) : 0);
    }
  }
  return exactly.reduce((sum, chance) => sum + chance);
}
