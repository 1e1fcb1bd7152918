import { findCandidates, sampleFamilies } from './likelihood/candidates.js';
import { fitModel } from './likelihood/fit.js';
import { Judge } from './likelihood/judge.js';
import type { Model } from './likelihood/model.js';
import type { Method } from './method.js';

/** Sequences that the model is fitted to. */
export const SAMPLE_SIZE = 30_000;

/**
 * In rank order, a sequence joins the neighbour that would be misread as it most often, if its count is likelier as
 * errors than as a real barcode that happens to lie there. docs/methods.md states the rule in full.
 */
export const likelihood: Method = async (set, search, { rules }) => {
  const candidates = await findCandidates(set, search, rules);
  const judge = new Judge(set, candidates, rules);
  const model = fitModel(set, sampleFamilies(candidates, SAMPLE_SIZE), judge);
  for (const id of candidates.order) judge.place(id, model);
  judge.joinBarcodes(model);
  // At distance 0 no error can be seen, so there is no rate to report.
  const figures = rules.distance > 0 ? ratesPerBase(model, rules.metric === 'levenshtein') : undefined;
  return { labels: judge.labels, figures };
};

/** The model's rates are for each correct read of a base; users know them for each read of it. */
export function ratesPerBase(model: Model, hasIndels: boolean): Record<string, number> {
  const substitutions = 3 * Math.exp(model.logSubstitution);
  const indels = 4 * Math.exp(model.logInsertion) + Math.exp(model.logDeletion);
  const rate = (odds: number): number => Number((odds / (1 + substitutions + (hasIndels ? indels : 0))).toPrecision(3));
  return {
    substitutionRate: rate(substitutions),
    ...(hasIndels && { indelRate: rate(indels) }),
    errorsSeen: Math.round(model.errorsSeen),
  };
}
