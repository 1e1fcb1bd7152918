import { HamtileError } from '../../errors.js';
import { flagOf } from './describe-options.js';
import type { InputOptions } from './input-options.js';

type Key = keyof InputOptions;

const FILTERS: Key[] = ['minMeanQuality', 'minQuality', 'maxN', 'minLength', 'maxLength', 'maxHomopolymer'];
export const WHITELIST_OPTIONS: Key[] = [
  'whitelistField',
  'whitelistColumn',
  'whitelistDistance',
  'whitelistMetric',
  'whitelistMargin',
];

/** An option of extraction that only adjusts another would otherwise do nothing, unnoticed. */
export function requireCompanions(options: InputOptions): void {
  const firstSet = (keys: Key[]): Key | undefined =>
    keys.find((key) => options[key] !== undefined && options[key] !== false);
  const companions: [adjusting: Key[], adjusted: string, isGiven: unknown][] = [
    [WHITELIST_OPTIONS, '--whitelist', options.lists?.whitelist.length],
    [['sampleDistance'], '--samples', options.lists?.samples.length],
    [['seed'], '--subsample', firstSet(['subsample'])],
    [['flankIndels'], '--flank-errors', firstSet(['flankErrors'])],
    [['filterOn'], 'a filter such as --max-n', firstSet(FILTERS)],
  ];
  for (const [adjusting, adjusted, isGiven] of companions) {
    const key = firstSet(adjusting);
    if (key && !isGiven)
      throw new HamtileError('usage', `${flagOf(key)} adjusts ${adjusted}, which is not given. Add it.`);
  }
}
