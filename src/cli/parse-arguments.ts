import { parseArgs } from 'node:util';
import { HamtileError } from '../errors.js';
import { describeOptions, type OptionDescription } from '../operations/options/describe-options.js';
import { suggest } from '../operations/options/suggest.js';
import type { Arguments, Command } from './command.js';

/** Sorts words into operands and option values. A repeated flag adds to a list, and replaces any other value. */
export function parseArguments(name: string, command: Command, words: string[]): Arguments | 'help' {
  const options = describeOptions(command.options);
  const flags = options.map(({ flag }) => flag);
  const declared = options.map(({ flag, short, type }) => [
    flag.slice(2),
    { type: type === 'boolean' ? 'boolean' : 'string', ...(short && { short }) },
  ]);
  const { tokens } = parseArgs({ args: words, options: Object.fromEntries(declared), strict: false, tokens: true });
  if (tokens.some((token) => token.kind === 'option' && ['--help', '-h'].includes(token.rawName))) return 'help';

  const refuse = (fault: string): HamtileError => new HamtileError('usage', `${fault} See hamtile ${name} --help.`);
  const { operands, given }: Arguments = { operands: [], given: {} };
  const end = tokens.find(({ kind }) => kind === 'option-terminator')?.index ?? words.length;
  for (const token of tokens) {
    const meant = token.index < end && misdashed(words[token.index], options);
    if (meant) throw refuse(`Unknown option ${words[token.index]}. Did you mean ${meant}?`);
    if (token.kind === 'positional') operands.push(token.value);
    if (token.kind !== 'option') continue;
    const negated = options.find(({ flag, type }) => type === 'boolean' && token.rawName === `--no-${flag.slice(2)}`);
    const option = options.find(({ flag }) => flag === `--${token.name}`) ?? negated;
    if (!option) throw refuse(`Unknown option ${token.rawName}.${suggest(words[token.index].split('=')[0], flags)}`);
    if (option.type === 'boolean') {
      given[option.key] = option === negated ? 'false' : (token.value ?? 'true');
      continue;
    }
    if (token.value === undefined || (!token.inlineValue && /^-(-\w|[a-z]$)/.test(token.value))) {
      throw refuse(`${token.rawName} needs a value.`);
    }
    const value = token.inlineValue && !token.rawName.startsWith('--') ? token.value.replace(/^=/, '') : token.value;
    const before = given[option.key];
    if (command.pathLists?.includes(option.key)) given[option.key] = [before ?? [], value].flat();
    else given[option.key] = option.type === 'list' && before !== undefined ? `${before},${value}` : value;
  }
  if (!command.operands && operands.length > 0) throw refuse(`Unexpected argument "${operands[0]}".`);
  return { operands, given };
}

/** The flag behind `-output`, which would be `-o utput`, or behind the long dash that word processors put in. */
function misdashed(word: string, options: OptionDescription[]): string | undefined {
  const name = /^(?:-(?=\w[\w-])|-?[\u2010-\u2015\u2212]+-?)([^=]+)/.exec(word)?.[1];
  if (name === undefined) return undefined;
  if (options.some(({ short }) => short === name)) return `-${name}`;
  return options.find(({ flag }) => flag === `--${name}`)?.flag;
}
