import { lengthOf, type SequenceSet } from '../../sequences/packed.js';
import { logGamma, logSum, NegativeBinomial } from './chances.js';
import { CHANGES, MAX_RUN } from './errors.js';
import { Evidence, MAX_BURST } from './evidence.js';
import type { Judge } from './judge.js';
import { sum } from './library.js';
import { LARGEST_JACKPOT, type Model } from './model.js';

const ROUNDS = 8;
/** What is assumed of an input that shows nothing. Each is worth one observation, so any real evidence outweighs it. */
const ASSUMED = { substitutionsPerBase: 0.01, indelsPerBase: 0.002, jackpots: 0.002, relatives: 0.02 };
/** However rare relatives prove to be, a pair with similar counts stays apart. */
const MIN_RELATIVES = 0.003;
/** The errors that a position, or a change of base, must show before its own rate counts as much as the common one. */
const SHRINKAGE = 8;
const SHAPES = [0.5, 1, 2, 4, 8, 16, 32];
/** The log-likelihood that each step away from a shape of 1 must gain. */
const SHAPE_PENALTY = 1;
/** Below this expectation nearly every misreading has one read, whatever the shape. */
const LOG_MIN_TELLING = Math.log(0.1);

/** Expectation-maximisation: judges the sample by the model, and estimates the model from the verdicts, in turns. */
export function fitModel(set: SequenceSet, sample: Uint32Array, judge: Judge): Model {
  const scatters = SHAPES.map((shape) => new NegativeBinomial(shape));
  let model = estimate(new Evidence(set), set, judge, scatters);
  for (let round = 0; round < ROUNDS; round++) {
    model = estimate(new Evidence(set).gather(sample, judge, model), set, judge, scatters);
  }
  return model;
}

function estimate(evidence: Evidence, set: SequenceSet, judge: Judge, scatters: NegativeBinomial[]): Model {
  const { barcodes, reads, loneIndels } = evidence;
  const bases = sum(evidence.bases);
  const substitutions = blend(sum(evidence.sites), bases, ASSUMED.substitutionsPerBase);
  const indels = [sum(loneIndels.subarray(0, MAX_RUN)), sum(loneIndels.subarray(MAX_RUN)), evidence.shifts];
  const [deletions, insertions, shifts] = indels.map((found) => blend(found, bases, ASSUMED.indelsPerBase));
  const errorsPerRead = (evidence.bursts[1] + 1) / (reads + 1);
  const jackpotRoom = barcodes.reduce(
    (room, id) => room + 3 * lengthOf(set, id) * tailMass(set.counts[id], substitutions / 3),
    0,
  );
  return {
    logSites: siteRates(evidence, substitutions / 3).map(Math.log),
    logLoneIndels: loneIndelRates(evidence, deletions, insertions / 4).map(Math.log),
    logSubstitution: Math.log(substitutions / 3),
    logInsertion: Math.log(insertions / 4),
    logDeletion: Math.log(deletions),
    // A deletion with any of four bases after it, or any of four insertions.
    logShift: Math.log(shifts / 8),
    logBursts: burstFactors(evidence, errorsPerRead),
    scatter: bestScatter(evidence, scatters),
    logJackpots: Math.log(blend(evidence.jackpots, jackpotRoom, ASSUMED.jackpots)),
    logRelatives: Math.log(Math.max(MIN_RELATIVES, blend(evidence.relatives, barcodes.length, ASSUMED.relatives))),
    errorsSeen: evidence.bursts[1],
    library: judge.libraries.describe(barcodes, evidence.octaves, evidence.sequences),
  };
}

/** Events for each opportunity, with one more event at the assumed rate. */
function blend(events: number, opportunities: number, assumed: number): number {
  return (events + 1) / (opportunities + 1 / assumed);
}

/** The common rate, times a factor for the position, times one for the change of base. */
function siteRates({ sites, bases }: Evidence, common: number): Float64Array {
  const rates = sites.map((_, site) => ((site >> 2) % 4 === site % 4 ? 0 : common));
  for (const classOf of [(site: number) => Math.floor(site / CHANGES), (site: number) => site % CHANGES]) {
    const found = new Float64Array(sites.length).fill(SHRINKAGE);
    const expected = found.slice();
    for (let site = 0; site < sites.length; site++) {
      found[classOf(site)] += sites[site];
      expected[classOf(site)] += bases[site >> 2] * rates[site];
    }
    for (let site = 0; site < sites.length; site++) rates[site] *= found[classOf(site)] / expected[classOf(site)];
  }
  return rates;
}

/** Any base of a homopolymer may be the one, and long ones slip more often than that accounts for. */
function loneIndelRates({ loneIndels, indelRoom }: Evidence, deletion: number, insertion: number): Float64Array {
  return loneIndels.map((found, kind) =>
    blend(found, indelRoom[kind], (kind < MAX_RUN ? deletion : insertion) * ((kind % MAX_RUN) + 1)),
  );
}

/**
 * Reads with many errors lie beyond the search and are mostly missed. But however read quality is distributed, each
 * factor grows on the one before it by at least as much as that one did, which gives a floor.
 */
function burstFactors({ bursts, reads }: Evidence, errorsPerRead: number): Float64Array {
  const factors = new Float64Array(MAX_BURST + 1);
  for (let errors = 2; errors <= MAX_BURST; errors++) {
    const logIndependent = Math.log(reads) + errors * Math.log(errorsPerRead) - logGamma(errors + 1);
    const least = 2 * factors[errors - 1] - factors[errors - 2];
    factors[errors] = Math.max(least, Math.log1p(bursts[errors]) - logSum(logIndependent, -least));
  }
  return factors;
}

/** The sum of expectation / count^2 over the counts at which one misreading of a barcode can be a jackpot. */
function tailMass(count: number, rate: number): number {
  const expected = count * rate;
  return Math.max(0, expected / Math.max(1.5, expected) - rate / LARGEST_JACKPOT);
}

/** A misreading with no reads is not in the input, so the likelihood is that given at least one. */
function bestScatter({ misreadings }: Evidence, scatters: NegativeBinomial[]): NegativeBinomial {
  const scores = scatters.map((scatter) => {
    let score = -SHAPE_PENALTY * Math.abs(Math.log2(scatter.shape));
    for (const { count, logExpected, weight } of misreadings) {
      if (logExpected < LOG_MIN_TELLING) continue;
      const logSeen = Math.log(-Math.expm1(scatter.logChance(0, logExpected)));
      score += weight * (scatter.logChance(count, logExpected) - logSeen);
    }
    return score;
  });
  return scatters[scores.indexOf(Math.max(...scores))];
}
