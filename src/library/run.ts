import { HamtileError } from '../errors.js';
import type { Inputs } from '../operations/operation.js';
import { suggest } from '../operations/options/suggest.js';
import type { Monitor } from '../progress.js';
import { PROTOCOLS } from '../protocols/registry.js';
import type { ProtocolFigures, RunSummary } from '../protocols/run-summary.js';
import { devices } from './call.js';
import { type Input, toSources } from './input.js';
import type { ProtocolOptions } from './options.js';

/** What every protocol takes, beside its settings and further inputs. */
export interface FolderOptions extends Monitor {
  /** The folder for the results. A rerun into it resumes. */
  output: string;
  /** Config files, as paths or bytes. */
  config?: Input;
  /** Named sets of settings, built in or from a config file. */
  profile?: string | readonly string[];
}

/**
 * Runs a protocol into a folder, as `hamtile run` does.
 *
 * @example
 * const options = { samples: 'sheet.xlsx', ssi: 'barcode_v2.txt', targetMinUmi: 5, output: 'results' };
 * const { summary } = await run('mapseq', ['a_R1.fastq.gz', 'a_R2.fastq.gz'], options);
 * summary.outputs; // the files in the folder
 */
export async function run<Name extends keyof ProtocolOptions>(
  name: Name,
  input: Input,
  options: ProtocolOptions[Name],
): Promise<{ summary: RunSummary & ProtocolFigures[Name] }> {
  if (!Object.hasOwn(PROTOCOLS, name)) {
    throw new HamtileError('usage', `Unknown protocol "${name}".${suggest(String(name), Object.keys(PROTOCOLS))}`);
  }
  if (typeof options?.output !== 'string' || options.output === '') {
    throw new HamtileError('usage', 'output is required. It is the path of the folder for the results.');
  }
  const { output, config, profile = [], signal, onProgress, ...rest }: FolderOptions = options;
  const given: Record<string, unknown> = rest;
  const protocol = await PROTOCOLS[name]();
  const { resolveSettings } = await import('../protocols/settings/resolve-settings.js');
  const { runProtocol } = await import('../protocols/run-protocol.js');
  const isInput = (key: string): boolean => Object.hasOwn(protocol.extraInputs, key);
  const settings = await resolveSettings(protocol, {
    configs: config === undefined ? [] : toSources(config, 'config', []),
    profiles: [profile].flat(),
    environment: process.env,
    given: Object.fromEntries(Object.entries(given).filter(([key]) => !isInput(key))),
    givenAs: 'option',
  });
  const inputs: Inputs = { input: toSources(input, 'input', settings.warnings, protocol.subfolderDepth) };
  for (const role of Object.keys(protocol.extraInputs)) {
    const files = (given[role] as Input | undefined) ?? settings.paths[role];
    if (files !== undefined) inputs[role] = toSources(files, role, settings.warnings);
  }
  signal?.throwIfAborted();
  const summary = await runProtocol(protocol, inputs, settings, output, { devices, signal, onProgress });
  return { summary: summary as RunSummary & ProtocolFigures[Name] };
}
