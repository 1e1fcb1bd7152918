import { COMMANDS } from '../../src/cli/commands/registry.js';
import { optionTerm, optionText, usageLine } from '../../src/cli/help.js';
import { describeOptions } from '../../src/operations/options/describe-options.js';
import { OPERATIONS } from '../../src/operations/registry.js';
import { SHARED_OPTIONS, splitShared } from './shared-options.js';

const HEAD = `# Commands

This page is generated from the option declarations by \`npm run docs\`. [command-line.md](command-line.md) covers
inputs, outputs and exit codes. Over HTTP and in the library, \`--group-by\` is \`groupBy\`, and so on.`;

const prose = (text: string) => text.replace(/[|*_<>[\]\\]/g, '\\$&');
const row = (option) => `| \`${optionTerm(option).replaceAll('|', '\\|')}\` | ${prose(optionText(option))} |`;
const table = (rows: string[]) => (rows.length > 0 ? ['| Option | Meaning |', '|---|---|', ...rows].join('\n') : []);
const link = (heading: string) => `[${heading.toLowerCase()}](#${heading.toLowerCase().replaceAll(' ', '-')})`;
const COMMON = 'Options of every operation';

/** Each command, followed by its subcommands without the options that they have from it. */
export async function describeCommands(loaders, prefix = '', inherited = []) {
  const described = [];
  for (const [name, load] of Object.entries(loaders)) {
    const command = await load();
    const options = describeOptions(command.options).filter((option) => !inherited.includes(row(option)));
    described.push({ name: prefix + name, command, options, isOperation: prefix + name in OPERATIONS });
    described.push(...(await describeCommands(command.subcommands ?? {}, `${name} `, options.map(row))));
  }
  return described;
}

/** The text of docs/commands.md. Options that read the same in many commands are listed once. */
export async function referencePage() {
  const commands = await describeCommands(COMMANDS);
  const operations = commands.filter(({ isOperation }) => isOperation).map(({ options }) => options.map(row));
  const common = operations[0].filter((one) => operations.every((rows) => rows.includes(one)));
  const sections = commands.flatMap(({ name, command, options, isOperation }) => {
    const { shared, own } = splitShared(options);
    const links = [...(isOperation ? [COMMON] : []), ...shared.map(({ heading }) => heading)].map(link);
    const details = command.details && !isOperation ? ['', ...command.details] : [];
    return [
      `## ${name}`,
      prose(command.description),
      ['```', usageLine(name, command), ...details, '```'].join('\n'),
      table(own.map(row).filter((one) => !(isOperation && common.includes(one)))),
      links.length > 0 ? `It takes the ${new Intl.ListFormat('en-GB').format(links)}.` : [],
    ].flat();
  });
  const sets = SHARED_OPTIONS.flatMap(({ heading, options }) => [`## ${heading}`, table(options.map(row))]);
  return `${[HEAD, ...sections, `## ${COMMON}`, table(common), ...sets].join('\n\n')}\n`;
}
