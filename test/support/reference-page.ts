import { COMMANDS } from '../../src/cli/commands/registry.js';
import { optionTerm, optionText, usageLine } from '../../src/cli/help.js';
import { describeOptions } from '../../src/operations/options/describe-options.js';
import { OPERATIONS } from '../../src/operations/registry.js';

const HEAD = `# Commands

This page is generated from the option declarations by \`npm run docs\`. [command-line.md](command-line.md) covers
inputs, outputs and exit codes. Over HTTP and in the library, \`--group-by\` is \`groupBy\`, and so on.`;

const prose = (text: string) => text.replace(/[|*_<>[\]\\]/g, '\\$&');
const table = (rows: string[]) => ['| Option | Meaning |', '|---|---|', ...rows].join('\n');

/** Each command, followed by its subcommands without the options that they have from it. */
async function describeCommands(loaders, prefix = '', inherited = []) {
  const described = [];
  for (const [name, load] of Object.entries(loaders)) {
    const command = await load();
    const rows = describeOptions(command.options)
      .map((option) => `| \`${optionTerm(option).replaceAll('|', '\\|')}\` | ${prose(optionText(option))} |`)
      .filter((row) => !inherited.includes(row));
    described.push({ name: prefix + name, command, rows, isOperation: prefix + name in OPERATIONS });
    described.push(...(await describeCommands(command.subcommands ?? {}, `${name} `, rows)));
  }
  return described;
}

/** The text of docs/commands.md. Options that read the same in every operation are listed once. */
export async function referencePage() {
  const commands = await describeCommands(COMMANDS);
  const operations = commands.filter(({ isOperation }) => isOperation);
  const common = operations[0].rows.filter((row) => operations.every(({ rows }) => rows.includes(row)));
  const sections = commands.flatMap(({ name, command, rows, isOperation }) => [
    `## ${name}`,
    prose(command.description),
    ['```', usageLine(name, command), ...(command.details && !isOperation ? ['', ...command.details] : []), '```'].join(
      '\n',
    ),
    table(isOperation ? rows.filter((row) => !common.includes(row)) : rows),
  ]);
  const names = operations.map(({ name }) => `\`${name}\``).join(', ');
  return `${[HEAD, ...sections, '## Options of every operation', `These apply to ${names}.`, table(common)].join('\n\n')}\n`;
}
