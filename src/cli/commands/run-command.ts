import * as v from 'valibot';
import { Devices } from '../../devices/devices.js';
import { HamtileError } from '../../errors.js';
import { fileSources } from '../../formats/file-sources.js';
import { names, text, toggle } from '../../operations/options/option.js';
import type { Progress } from '../../progress.js';
import type { Protocol } from '../../protocols/protocol.js';
import { PROTOCOLS } from '../../protocols/registry.js';
import {
  optionalSettings,
  type ResolvedSettings,
  resolveSettings,
  settingsOf,
} from '../../protocols/settings/resolve-settings.js';
import type { Arguments, Command } from '../command.js';
import { inputFiles } from '../input-files.js';
import { printable } from '../output/printable.js';
import { openProgressBar } from '../output/progress-bar.js';
import { print } from '../output/standard-output.js';
import { summaryText, warningText } from '../output/summary-text.js';
import { prepareHeap } from '../prepare-heap.js';
import { pick, RUN_OPTIONS } from './run-options.js';

const OPTIONS = v.strictObject({
  output: v.optional(
    text({ description: 'The folder for the results. A rerun into it resumes.', short: 'o', value: 'FOLDER' }),
  ),
  config: v.optional(names({ description: 'Settings as JSON or INI. A later file wins.', short: 'c', value: 'FILE' })),
  profile: v.optional(names({ description: 'Named sets of settings, built in or from a config file.' })),
  showConfig: toggle({ description: 'Print each setting and where it came from, and stop.' }),
  server: RUN_OPTIONS.entries.server,
  quiet: RUN_OPTIONS.entries.quiet,
});

export const runCommand: Command = {
  description: 'Run a published protocol, from raw reads to its tables and a report.',
  operands: 'PROTOCOL INPUT... -o FOLDER',
  details: ['hamtile run PROTOCOL --help lists the settings of a protocol.'],
  options: OPTIONS,
  subcommands: Object.fromEntries(
    Object.entries(PROTOCOLS).map(([name, load]) => [name, async () => protocolCommand(await load())]),
  ),
  async run() {
    throw new HamtileError('usage', `Name a protocol: ${Object.keys(PROTOCOLS).join(', ')}.`);
  },
};

function protocolCommand(protocol: Protocol): Command {
  const files = Object.entries(protocol.extraInputs).map(([role, { description, required }]) => [
    role,
    v.optional(names({ description: required ? `${description} Required.` : description, value: 'FILE' })),
  ]);
  const profiles = Object.keys(protocol.profiles ?? {});
  return {
    description: protocol.description,
    operands: 'INPUT... -o FOLDER',
    details: [`INPUT: ${protocol.input}`, ...(profiles.length > 0 ? [`Profiles: ${profiles.join(', ')}.`] : [])],
    options: v.strictObject({ ...Object.fromEntries(files), ...optionalSettings(protocol), ...OPTIONS.entries }),
    pathLists: [...Object.keys(protocol.extraInputs), 'config'],
    run: (options, typed) => runFromFlags(protocol, v.parse(OPTIONS, pick(options, OPTIONS.entries)), typed),
  };
}

async function runFromFlags(protocol: Protocol, flags: v.InferOutput<typeof OPTIONS>, typed: Arguments): Promise<void> {
  const settings = await resolveSettings(protocol, {
    configs: (flags.config ?? []).flatMap((path) => fileSources(path, [])),
    profiles: flags.profile ?? [],
    environment: process.env,
    given: { ...pick(typed.given, settingsOf(protocol).entries), ...pick(typed.given, protocol.extraInputs) },
    givenAs: 'flag',
  });
  if (flags.showConfig) {
    process.stderr.write(warningText(settings.warnings));
    return print(settingsText(settings));
  }
  const { output } = flags;
  if (!output || output === '-') throw new HamtileError('usage', 'Name a folder for the results with -o.');
  const paths = { input: typed.operands, ...settings.paths, ...pick(typed.given, protocol.extraInputs) };
  const inputs = inputFiles(paths, settings.warnings, protocol.subfolderDepth);
  const bar = flags.quiet ? undefined : openProgressBar();
  const onProgress = bar && ((progress: Progress): void => bar.update(progress));
  const { server } = flags;
  prepareHeap(inputs.input);
  const devices = new Devices();
  const running =
    server === undefined
      ? (await import('../../protocols/run-protocol.js')).runProtocol(protocol, inputs, settings, output, {
          devices,
          onProgress,
        })
      : (await import('../remote/protocol-on-server.js')).runProtocolOnServer(
          protocol,
          inputs,
          settings,
          output,
          server,
          { onProgress },
        );
  const summary = await running.finally(() => {
    bar?.close();
    return devices.close();
  });
  const reused = summary.steps.filter((step) => step.reused).map(({ name }) => name);
  const lines = [
    ...(reused.length > 0 ? [`reused   ${reused.join(', ')}`] : []),
    `wrote    ${summary.outputs.length} files in ${output}; start with report.html`,
  ];
  const told = summaryText(summary, process.uptime()) + lines.map((line) => `${printable(line)}\n`).join('');
  process.stderr.on('error', () => {}).write((flags.quiet ? '' : told) + warningText(summary.warnings));
}

function settingsText({ values, origins, paths }: ResolvedSettings): string {
  const rows = Object.entries(origins).map(([key, origin]) =>
    [key, String(paths[key] ?? values[key] ?? '(none)'), origin].map(printable),
  );
  const [keyWidth, valueWidth] = [0, 1].map((column) => Math.max(...rows.map((row) => row[column].length)));
  const line = ([key, value, origin]: string[]): string =>
    `${key.padEnd(keyWidth)}  ${value.padEnd(Math.min(24, valueWidth))}  ${origin}\n`;
  return rows.map(line).join('');
}
