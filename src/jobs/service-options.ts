import * as v from 'valibot';
import { parseSize } from '../operations/options/engine-options.js';
import { integer, text } from '../operations/options/option.js';

/** Timers cannot wait longer than 2^31 ms, about 24 days. */
const MAX_TIMER_SECONDS = 2_000_000;

export function seconds(description: string, fallback: number, minimum = 1, maximum = MAX_TIMER_SECONDS) {
  return v.optional(integer({ description, value: 'SECONDS' }, minimum, maximum), fallback);
}

export function size(description: string) {
  return v.pipe(
    text({ description, value: 'SIZE' }),
    v.transform(parseSize),
    v.check((bytes) => bytes > 0, 'Give a size such as 500MB or 8GB.'),
  );
}

export function redisUrl(description: string) {
  return text({ description: `${description} HAMTILE_REDIS_PASSWORD gives its password.`, value: 'URL' });
}

export const drainSeconds = seconds('How long running work may go on after SIGTERM.', 25, 0);
