import { lengthOf, type SequenceSet } from '../../sequences/packed.js';
import { logGamma, logSum, NegativeBinomial } from './chances.js';
import { Evidence, MAX_BURST, mostOrdinaryReads } from './evidence.js';
import type { Judge } from './judge.js';
import { LARGEST_JACKPOT, type Model } from './model.js';
import { blend, estimateRates } from './rates.js';

const ROUNDS = 8;
/** What is assumed of an input that shows nothing. */
const ASSUMED_JACKPOTS = 0.0005;
const ASSUMED_RELATIVES = 0.02;
/** However rare relatives prove to be, a pair with similar counts stays apart. */
const MIN_RELATIVES = 0.01;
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
  const { barcodes } = evidence;
  const rates = estimateRates(evidence);
  const substitution = Math.exp(rates.logSubstitution);
  const jackpotRoom = barcodes.reduce(
    (room, id) => room + 3 * lengthOf(set, id) * tailMass(set.counts[id], substitution),
    0,
  );
  return {
    ...rates,
    logBursts: burstFactors(evidence),
    scatter: bestScatter(evidence, scatters),
    logJackpots: Math.log(blend(evidence.jackpots, jackpotRoom, ASSUMED_JACKPOTS)),
    logRelatives: Math.log(Math.max(MIN_RELATIVES, blend(evidence.relatives, barcodes.length, ASSUMED_RELATIVES))),
    errorsSeen: evidence.bursts[1],
    library: judge.libraries.describe(barcodes, evidence.octaves, evidence.sequences),
  };
}

/**
 * Reads with many errors lie beyond the search and are mostly missed. But however read quality is distributed, each
 * factor grows on the one before it by at least as much as that one did, which gives a floor.
 */
function burstFactors({ bursts, reads }: Evidence): Float64Array {
  const errorsPerRead = (bursts[1] + 1) / (reads + 1);
  const factors = new Float64Array(MAX_BURST + 1);
  for (let errors = 2; errors <= MAX_BURST; errors++) {
    const logIndependent = Math.log(reads) + errors * Math.log(errorsPerRead) - logGamma(errors + 1);
    const least = 2 * factors[errors - 1] - factors[errors - 2];
    factors[errors] = Math.max(least, Math.log1p(bursts[errors]) - logSum(logIndependent, -least));
  }
  return factors;
}

/** The sum of expectation / count^2 over the counts at which one misreading of a barcode counts as a jackpot. */
function tailMass(count: number, rate: number): number {
  const expected = count * rate;
  return Math.max(0, expected / (Math.floor(mostOrdinaryReads(expected)) + 0.5) - rate / LARGEST_JACKPOT);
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
