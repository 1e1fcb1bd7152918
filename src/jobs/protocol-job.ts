import { rm } from 'node:fs/promises';
import * as v from 'valibot';
import type { Context, FileResult, Inputs, Operation } from '../operations/operation.js';
import { names } from '../operations/options/option.js';
import type { Protocol } from '../protocols/protocol.js';
import { optionalSettings, type ResolvedSettings, resolveSettings } from '../protocols/settings/resolve-settings.js';

/** A protocol as the routes see it: like an operation whose result is a file. */
export interface ProtocolJob extends Pick<Operation, 'name' | 'description' | 'options' | 'extraInputs'> {
  fileFormat: 'zip';
  /** Refuses a request whose settings are wrong, before it is queued. */
  check(inputs: Inputs, options: Record<string, unknown>): Promise<unknown>;
}

export function protocolJob(protocol: Protocol): ProtocolJob {
  const profile = v.optional(names({ description: 'Named sets of settings, built in or from the config.' }));
  const config = { description: 'Settings as JSON or INI. It cannot name a file.', required: false };
  return {
    name: protocol.name,
    description: protocol.description,
    options: v.strictObject({ ...optionalSettings(protocol), profile }),
    extraInputs: { ...protocol.extraInputs, config },
    fileFormat: 'zip',
    check: (inputs, options) => jobSettings(protocol, inputs, options),
  };
}

/** Neither the server's environment nor any of its paths has a part in a job's settings. */
export function jobSettings(
  protocol: Protocol,
  { config = [], ...inputs }: Inputs,
  { profile = '', ...given }: Record<string, unknown>,
): Promise<ResolvedSettings> {
  const profiles = String(profile).match(/[^,\s](?:[^,]*[^,\s])?/g) ?? [];
  const layers = { configs: config, profiles, environment: {}, given, sentRoles: Object.keys(inputs) };
  return resolveSettings(protocol, { ...layers, givenAs: 'parameter' });
}

/** Runs a protocol in `folder`, which is removed once the archive of its outputs has been read. */
export async function runToArchive(
  protocol: Protocol,
  { config: _, ...inputs }: Inputs,
  settings: ResolvedSettings,
  folder: string,
  context: Context,
): Promise<FileResult> {
  const { runProtocol } = await import('../protocols/run-protocol.js');
  const { packFolder } = await import('../protocols/folder/archive.js');
  const summary = await runProtocol(protocol, inputs, settings, folder, context);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      yield* packFolder(folder, summary.outputs);
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }
  return { chunks: chunks(), summary };
}
