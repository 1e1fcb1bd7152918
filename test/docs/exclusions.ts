import { existsSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { CASES } from '../../bench/cases.js';
import { COMMANDS } from '../../src/cli/commands/registry.js';
import { parseArguments } from '../../src/cli/parse-arguments.js';
import { flagOf, parseOptions } from '../../src/operations/options/parse-options.js';

/** The commands that are not run, by reason. The other commands of their blocks are. */
const EXCLUSIONS = {
  'needs containers or a cluster': /^(docker|kubectl|nextflow|sbatch) /,
  'installs from the network': /^(sudo|apt|apt-get|git clone|npm (install|ci)) ?/,
  'works on the clone, as CI itself does': /^(\w+=\S+ )*(npm|npx|(bash )?\.ci\/\S+)( |$)/,
  'takes minutes': /^hamtile bench\b(?!.*--help)/,
  'needs a particular GPU': /^HAMTILE_ADAPTER=(?!none)/,
};

export const isExcluded = (command: string) => Object.values(EXCLUSIONS).some((rule) => rule.test(command));

const { scripts } = JSON.parse(readFileSync('package.json', 'utf8'));

/** What can be checked without running a command: hamtile's flags, npm's scripts, and the clone's files. */
export async function checkUnrun(command: string) {
  const spelled = command
    .replace(/--cluster_args='(.*?)'/, '; hamtile cluster $1;')
    .replace(/^npm run bench --/, 'hamtile bench');
  for (const [, line] of spelled.matchAll(/(?:^|\s)hamtile ([a-z][^<>|;]*)/g)) {
    await parse(line.match(/(?:'[^']*'|"[^"]*"|\S)+/g).map((word) => word.replace(/['"]/g, '')));
  }
  for (const [, script] of command.matchAll(/npm run (\S+)/g)) expect(Object.keys(scripts)).toContain(script);
  for (const [, path] of command.matchAll(/ ((?:deploy|test|scripts)\/\S+)/g)) {
    expect(existsSync(path), `${path} exists`).toBe(true);
  }
}

async function parse(words: string[]) {
  let [name, command] = ['', { subcommands: COMMANDS }];
  while (command.subcommands && /^\w/.test(words[0] ?? '')) {
    name = words.shift();
    expect(Object.keys(command.subcommands)).toContain(name);
    command = await command.subcommands[name]();
  }
  const typed = parseArguments(name, command, words);
  if (typed === 'help') return;
  const { skip } = parseOptions(command.options, typed.given, flagOf);
  if (name !== 'bench') return;
  for (const chosen of [...typed.operands, ...skip]) expect(['all', ...Object.keys(CASES)]).toContain(chosen);
}
