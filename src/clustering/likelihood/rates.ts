import { CHANGES } from './errors.js';
import type { Evidence } from './evidence.js';
import { FAMILIES, MAX_RUN } from './indels.js';
import { sum } from './library.js';
import type { Rates } from './model.js';

/** What is assumed of an input that shows nothing: substitutions, and indels of each family, for each base. */
const ASSUMED_SUBSTITUTIONS = 0.01;
const ASSUMED_INDELS = 0.002;
/**
 * A short table is likelier an excerpt than a run without errors, so rates have a floor: half of the assumed ones at
 * this many sequences, and falling in proportion to more.
 */
const FEW_SEQUENCES = 10;
/** The errors that a position, or a change of base, must show before its own rate counts as much as the common one. */
const SHRINKAGE = 8;

/** Events for each opportunity, with one more event at the assumed rate. */
export function blend(events: number, opportunities: number, assumed: number): number {
  return (events + 1) / (opportunities + 1 / assumed);
}

export function estimateRates(evidence: Evidence): Rates {
  const bases = sum(evidence.bases);
  const doubt = FEW_SEQUENCES / (FEW_SEQUENCES + evidence.sequences);
  const substitution = blend(sum(evidence.sites), bases, ASSUMED_SUBSTITUTIONS) / 3;
  const logFloored = (rate: number): number => Math.log(Math.max(rate, (doubt * ASSUMED_SUBSTITUTIONS) / 3));
  const indels = Object.values(FAMILIES).map((family) => indelRates(evidence, family, bases, doubt));
  const [deletion, insertion, deletionShift, insertionShift] = indels.map(({ mean }) => mean);
  return {
    logSites: siteRates(evidence, substitution).map(logFloored),
    logLoneIndels: Float64Array.from(indels.flatMap(({ byRun }) => byRun.map(Math.log))),
    logSubstitution: logFloored(substitution),
    logInsertion: Math.log(insertion + insertionShift),
    logDeletion: Math.log(deletion + deletionShift),
    // Between equal lengths, a deletion and an insertion look like a shift.
    logShift: Math.log((deletionShift + insertionShift) / 2 + deletion * insertion),
  };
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
function indelRates(
  { loneIndels, indelRoom }: Evidence,
  family: number,
  bases: number,
  doubt: number,
): { mean: number; byRun: number[] } {
  const unshifted = family % 2;
  const choices = unshifted === FAMILIES.insertion ? 4 : 1;
  const found = loneIndels.subarray(family * MAX_RUN, (family + 1) * MAX_RUN);
  const floor = (doubt * ASSUMED_INDELS) / choices;
  const mean = Math.max(floor, blend(sum(found), bases, ASSUMED_INDELS) / choices);
  const byRun = Array.from(found, (events, index) =>
    Math.max(floor * (index + 1), blend(events, indelRoom[unshifted * MAX_RUN + index], mean * (index + 1))),
  );
  return { mean, byRun };
}
