import { HamtileError } from '../errors.js';
import { flagOf } from '../operations/options/describe-options.js';
import { inputOptions, tableOptions } from '../operations/options/input-options.js';
import type { Protocol } from './protocol.js';

// The readers of files advise the flags of operations, and a protocol has only some of those.

const LAST_RESORT = 'Correct the file, or check that it is the right one.';

/** A message without the ways out that need a flag which the protocol lacks. Its first sentence is the cause. */
export function fitAdvice(message: string, { settings }: Protocol, otherwise?: string): string {
  const keys = Object.keys({ ...tableOptions, ...inputOptions });
  const lacking = new Set(keys.filter((key) => !(key in settings.entries)).map(flagOf));
  const isOpen = (way: string): boolean =>
    way.includes('hamtile ') || !way.match(/(?<=^| )--[a-z-]+/g)?.some((flag) => lacking.has(flag));
  const fitLine = (line: string): string => {
    const [cause, ...sentences] = line.split(/(?<=\.) (?=[A-Z])/);
    if (sentences.every(isOpen)) return line;
    const left = sentences.flatMap((sentence) => {
      const ways = sentence.replace(/\.$/, '').split(', or ').filter(isOpen).join(', or ');
      return ways ? `${ways[0].toUpperCase()}${ways.slice(1)}.` : [];
    });
    return [cause, ...(left.length === 0 && otherwise ? [otherwise] : left)].join(' ');
  };
  return message.split('\n').map(fitLine).join('\n');
}

export function withFittingAdvice(error: unknown, protocol: Protocol): unknown {
  if (!(error instanceof HamtileError)) return error;
  const message = fitAdvice(error.message, protocol, LAST_RESORT);
  return message === error.message ? error : new HamtileError(error.kind, message, { cause: error });
}
