import { findCandidates, sampleFamilies } from '../../clustering/likelihood/candidates.js';
import { CHANGES } from '../../clustering/likelihood/errors.js';
import { fitModel } from '../../clustering/likelihood/fit.js';
import { Judge } from '../../clustering/likelihood/judge.js';
import type { Model } from '../../clustering/likelihood/model.js';
import { ratesPerBase, SAMPLE_SIZE } from '../../clustering/likelihood.js';
import type { SearchRules } from '../../search/joins.js';
import type { Search } from '../../search/search.js';
import { MAX_LENGTH, type SequenceSet } from '../../sequences/packed.js';
import type { MoleculeRules } from './open-groups.js';

/**
 * The `likelihood` method with one model for many sets. Given the model, a group's clusters depend on that group alone,
 * so it does not matter which groups are clustered together.
 */
export function fittedLikelihood(
  search: Search,
  rules: SearchRules,
  onFit: (figures: Record<string, number>) => void,
): MoleculeRules {
  let model: Model;
  return {
    async learn(sample) {
      const candidates = await findCandidates(sample, search, rules);
      const judge = new Judge(sample, candidates, rules);
      model = forAnyLength(fitModel(sample, sampleFamilies(candidates, SAMPLE_SIZE), judge), sample);
      onFit(ratesPerBase(model, rules.metric === 'levenshtein'));
    },
    async cluster(set) {
      const candidates = await findCandidates(set, search, rules);
      const judge = new Judge(set, candidates, rules);
      for (const id of candidates.order) judge.place(id, model);
      judge.joinBarcodes(model);
      return { labels: judge.labels };
    },
  };
}

/** Later UMIs may be longer than any in the sample. Their further bases get the mean rate, and their length is rare. */
function forAnyLength(model: Model, sample: SequenceSet): Model {
  const extended = (table: Float64Array, length: number, value: number): Float64Array => {
    const longer = new Float64Array(length).fill(value);
    longer.set(table);
    return longer;
  };
  const logLengths = extended(model.library.logLengths, MAX_LENGTH + 1, -Math.log(sample.size + 1));
  const logSites = extended(model.logSites, CHANGES * MAX_LENGTH, model.logSubstitution);
  return { ...model, logSites, library: { ...model.library, logLengths } };
}
