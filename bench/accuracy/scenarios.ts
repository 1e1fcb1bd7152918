import type { Metric } from '../../src/sequences/distance.js';
import { DESIGNS } from '../workloads/clones.js';
import type { Experiment } from './simulate.js';

export interface Scenario extends Experiment {
  /** What a user would ask of any of the programs for this library. */
  distance: number;
  metric?: Metric;
}

const random = (length: number): Experiment['library'] => ({ pattern: 'N'.repeat(length) });
const PLAIN: Scenario = { library: random(20), barcodes: 3000, depth: 60, spread: 1, errorRate: 0.005, distance: 3 };

/** Each differs from the plain one in what its name says. */
export const SCENARIOS: Record<string, Scenario> = {
  plain: PLAIN,
  clean: { ...PLAIN, errorRate: 0.001 },
  noisy: { ...PLAIN, errorRate: 0.02, distance: 4 },
  shallow: { ...PLAIN, depth: 5 },
  deep: { ...PLAIN, barcodes: 500, depth: 1000 },
  zipf: { ...PLAIN, spread: 'zipf' },
  uneven: { ...PLAIN, library: DESIGNS.spacer, uneven: true },
  jackpots: { ...PLAIN, pcr: { readsPerMolecule: 30, errorRate: 1e-4 } },
  relatives: { ...PLAIN, relatives: 0.1 },
  dense: { ...PLAIN, library: random(12), distance: 2 },
  crowded: { ...PLAIN, library: random(10), barcodes: 5000, depth: 40, distance: 2 },
  biased: { ...PLAIN, library: { ...DESIGNS.skewed, pattern: 'CTAGGCTT'.padEnd(20, 'N') }, distance: 2 },
  indels: { ...PLAIN, errorRate: 0.01, indels: 0.4, metric: 'levenshtein' },
  mixed: {
    ...PLAIN,
    library: random(14),
    relatives: 0.03,
    spread: 1.8,
    uneven: true,
    pcr: { readsPerMolecule: 10, errorRate: 5e-5 },
  },
};

/** The method's constants were chosen on the first, and its figures are stated on the second. */
export const SEEDS = { tuning: [1, 2, 3], report: [101, 102, 103] };
