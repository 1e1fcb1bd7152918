import { HamtileError } from '../errors.js';
import { flagOf, parseOptions } from '../operations/options/parse-options.js';
import { suggest } from '../operations/options/suggest.js';
import { VERSION } from '../version.js';
import type { Command } from './command.js';
import { COMMANDS } from './commands/registry.js';
import { print } from './output/standard-output.js';
import { parseArguments } from './parse-arguments.js';

export async function runCommandLine([name, ...words]: string[]): Promise<void> {
  if (name === '--version' || name === '-V') return print(`${VERSION}\n`);
  if (name === 'help' && words.length > 0) return runCommandLine([...words, '--help']);
  if (name === undefined || ['help', '--help', '-h'].includes(name)) {
    const overview = await (await import('./help.js')).overviewHelp(COMMANDS);
    if (name === undefined) throw new HamtileError('usage', `Name a command.\n\n${overview.trimEnd()}`);
    return print(overview);
  }
  if (!Object.hasOwn(COMMANDS, name)) {
    const protocols = Object.keys((await COMMANDS.run()).subcommands ?? {});
    const hint = protocols.includes(name.toLowerCase())
      ? ` Did you mean run ${name.toLowerCase()}?`
      : suggest(name, Object.keys(COMMANDS));
    throw new HamtileError('usage', `Unknown command "${name}".${hint} See hamtile --help.`);
  }
  return runCommand(name, await COMMANDS[name](), words);
}

async function runCommand(name: string, command: Command, words: string[]): Promise<void> {
  const { subcommands } = command;
  if (subcommands && words.length > 0 && !words[0].startsWith('-')) {
    const [inner, ...rest] = words;
    if (Object.hasOwn(subcommands, inner)) return runCommand(`${name} ${inner}`, await subcommands[inner](), rest);
    const hint = suggest(inner, Object.keys(subcommands));
    throw new HamtileError('usage', `hamtile ${name} has no "${inner}".${hint} See hamtile ${name} --help.`);
  }
  const typed = parseArguments(name, command, words);
  if (typed === 'help') return print(await (await import('./help.js')).commandHelp(name, command));
  await command.run(parseOptions(command.options, typed.given, flagOf), typed);
}
