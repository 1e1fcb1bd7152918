import * as v from 'valibot';
import { METHODS, type MethodName } from '../../clustering/methods.js';
import type { SearchRules } from '../../search/joins.js';
import { MAX_LENGTH } from '../../sequences/packed.js';
import type { Summary } from '../../summary.js';
import { choice, decimal, integer, text, toggle } from './option.js';
import { UNUSED_RATIO, warnOfNoEffect } from './unused-options.js';

const SIZE = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i?b)?|b)?$/i;

/** `4G` and `4GiB` are powers of 1,024, as in batch schedulers; `4GB` is a power of 1,000. */
export function parseSize(size: string): number {
  const [, number, prefix, suffix] = SIZE.exec(size.trim()) ?? [];
  const power = prefix ? 'kmgt'.indexOf(prefix.toLowerCase()) + 1 : 0;
  return Number(number) * (suffix?.length === 1 ? 1000 : 1024) ** power;
}

export const distanceOption = v.optional(
  integer({ description: 'Sequences this close are neighbours.', short: 'd' }, 0, MAX_LENGTH),
  1,
);

export const METHOD_NAMES = Object.keys(METHODS) as MethodName[];

export const ratioOption = v.optional(
  decimal({ description: 'With directional, a takes b if count(a) >= ratio * count(b) - 1.' }, 1, 1e9),
  2,
);

/** `methods` are all that the run uses. */
export function warnOfUnusedRatio(summary: Summary, ratio: number, methods: string[], key = 'ratio'): void {
  if (ratio === ratioOption.default || methods.includes('directional')) return;
  warnOfNoEffect(summary, key, UNUSED_RATIO);
}

/** What a distance means. */
export const metricOptions = {
  metric: v.optional(
    choice({ description: 'hamming counts substitutions; levenshtein also insertions and deletions.' }, [
      'hamming',
      'levenshtein',
    ]),
    'hamming',
  ),
  unknown: v.optional(
    choice({ description: 'N is a fifth letter, equals every base, or leaves its row out.' }, [
      'letter',
      'wildcard',
      'drop',
    ]),
    'letter',
  ),
  bothStrands: toggle({ description: 'Treat a sequence and its reverse complement as the same.' }),
};

/** Where the work runs. None of these changes a result. */
export const resourceOptions = {
  device: v.optional(
    choice({ description: 'gpu is a WebGPU adapter or an error; auto takes what is fastest.' }, ['auto', 'gpu', 'cpu']),
    'auto',
  ),
  maxMemory: v.optional(
    v.pipe(
      text({ description: 'The most memory to use, such as 8G. By default, what is available.', value: 'SIZE' }),
      v.check((size) => parseSize(size) > 0, 'Give a size such as 500M or 8G.'),
    ),
  ),
  threads: v.optional(
    integer(
      {
        description:
          'The most threads for a search or an aligner. By default, one for each core; a search takes up to 16.',
      },
      1,
      1024,
    ),
  ),
};

export type MetricOptions = v.InferOutput<v.ObjectSchema<typeof metricOptions, undefined>>;
export type ResourceOptions = v.InferOutput<v.ObjectSchema<typeof resourceOptions, undefined>>;

export function searchRules({ metric, unknown, bothStrands }: MetricOptions, distance: number): SearchRules {
  return { metric, wildcard: unknown === 'wildcard', bothStrands, distance };
}
