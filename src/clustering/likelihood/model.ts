import { logGamma, type NegativeBinomial } from './chances.js';
import type { Errors } from './errors.js';
import { NO_INDEL } from './indels.js';
import type { Library } from './library.js';

/** As a share of its source. An error in the first cycle of PCR on one duplex gives a third; the rest is for chance. */
export const LARGEST_JACKPOT = 0.5;
/** How much rarer relatives get with each further difference. */
const LOG_RELATIVE_DECAY = Math.log(0.1);

/** A rate is the reads of one particular misreading for each correct read. */
export interface Rates {
  /** A table of substitutions. */
  logSites: Float64Array;
  /** A table of lone indels. */
  logLoneIndels: Float64Array;
  /** Mean rates, for errors that are in neither table. */
  logSubstitution: number;
  logInsertion: number;
  logDeletion: number;
  logShift: number;
}

export interface Model extends Rates {
  /** By number of errors: how much more often they come together than if they were independent. */
  logBursts: Float64Array;
  /** How a misreading's count scatters about its expectation. */
  scatter: NegativeBinomial;
  /** The weight of the heavy tail of errors that PCR has multiplied. */
  logJackpots: number;
  /** Real barcodes one error away from a barcode, beyond those that chance puts there: mutants and synthesis variants. */
  logRelatives: number;
  /** The reads with one error that the rates rest on. */
  errorsSeen: number;
  library: Library;
}

export function logRate(model: Model, errors: Errors): number {
  if (errors.loneIndel !== NO_INDEL) return Math.min(0, model.logLoneIndels[errors.loneIndel]);
  let rate =
    model.logBursts[Math.min(errors.total, model.logBursts.length - 1)] +
    errors.unlocated * model.logSubstitution +
    errors.insertions * model.logInsertion +
    errors.deletions * model.logDeletion +
    errors.shifts * model.logShift;
  for (let index = 0; index < errors.located; index++) rate += model.logSites[errors.sites[index]];
  return Math.min(0, rate);
}

/** Errors of early cycles are few and large: one error's chance of `count` reads falls with the square of the count. */
export function logJackpotChance(
  model: Model,
  count: number,
  sourceCount: number,
  logExpected: number,
  errors: number,
): number {
  if (count < 2 || count > LARGEST_JACKPOT * sourceCount) return -Infinity;
  const logCount = Math.log(count);
  return logExpected - logCount + errors * (model.logJackpots - logCount);
}

/** That one particular sequence is a relative of a barcode. A single read is never taken for one. */
export function logRelativeChance(model: Model, count: number, length: number, errors: number): number {
  if (count < 2) return -Infinity;
  const logSequences = errors * Math.log(3 * length) - (errors > 1 ? logGamma(errors + 1) : 0);
  return model.logRelatives + (errors - 1) * LOG_RELATIVE_DECAY - logSequences;
}
