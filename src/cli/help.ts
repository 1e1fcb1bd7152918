import { describeOptions, type OptionDescription } from '../operations/options/describe-options.js';
import type { Command } from './command.js';

const WIDTH = 100;
const MAX_TERM_WIDTH = 30;

type Commands = Record<string, () => Promise<Command>>;

async function listCommands(commands: Commands): Promise<string> {
  const rows = await Promise.all(
    Object.entries(commands).map(async ([name, load]): Promise<Row> => [name, (await load()).description]),
  );
  return twoColumns(rows);
}

export async function overviewHelp(commands: Commands): Promise<string> {
  return [
    'Usage: hamtile COMMAND [options]',
    'Exact DNA barcode clustering on WebGPU.',
    `Commands:\n${await listCommands(commands)}`,
    'Example:\n  hamtile cluster barcodes.tsv.gz -d 3 -o clusters.tsv',
    'hamtile COMMAND --help lists the options of a command, and hamtile --version prints the version.\n',
  ].join('\n\n');
}

export async function commandHelp(name: string, command: Command): Promise<string> {
  const sections = Object.entries(command.sections ?? {});
  const rowsUnder = (heading?: string): Row[] =>
    describeOptions(command.options)
      .filter(({ key }) => sections.find(([, keys]) => keys.includes(key))?.[0] === heading)
      .map((option) => [`${option.short ? '' : '    '}${optionTerm(option)}`, optionText(option)]);
  const lists: [string, Row[]][] = [
    ['Options', [...rowsUnder(), ['-h, --help', 'Show this text.']]],
    ...sections.map(([heading]): [string, Row[]] => [heading, rowsUnder(heading)]),
  ];
  const listed = lists.flatMap(([heading, rows]) => (rows.length > 0 ? `${heading}:\n${twoColumns(rows)}\n` : []));
  return [
    `Usage: ${usageLine(name, command)}`,
    wrap(command.description, WIDTH).join('\n'),
    ...(command.subcommands ? [await listCommands(command.subcommands)] : []),
    ...(command.details ? [command.details.join('\n')] : []),
    listed.join('\n'),
  ].join('\n\n');
}

export function usageLine(name: string, command: Command): string {
  const required = describeOptions(command.options).filter((option) => option.required);
  const flags = required.map(({ flag, value }) => `${flag} ${value}`);
  return ['hamtile', name, command.operands ?? [], flags, '[options]'].flat().join(' ');
}

export function optionTerm({ short, flag, value }: OptionDescription): string {
  return `${short ? `-${short}, ` : ''}${flag}${value ? ` ${value}` : ''}`;
}

export function optionText(option: OptionDescription): string {
  const parts = [option.description.replace(/(?<![.?])$/, '.')];
  if (option.choices) parts.push(`One of ${option.choices.join(', ')}.`);
  const fallback = option.default === false ? '' : String(option.default ?? '');
  if (fallback !== '') parts.push(`Default: ${fallback}.`);
  return parts.join(' ');
}

type Row = [term: string, text: string];

function twoColumns(rows: Row[]): string {
  const termWidth = Math.min(MAX_TERM_WIDTH, Math.max(0, ...rows.map(([term]) => term.length)));
  const margin = `\n${' '.repeat(termWidth + 4)}`;
  const lines = rows.map(([term, text]) => {
    const start = term.length > termWidth ? `  ${term}${margin}` : `  ${term.padEnd(termWidth)}  `;
    return start + wrap(text, WIDTH - termWidth - 4).join(margin);
  });
  return lines.join('\n');
}

function wrap(text: string, width: number): string[] {
  return (text.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S+`, 'g')) ?? []).map((line) => line.trimEnd());
}
