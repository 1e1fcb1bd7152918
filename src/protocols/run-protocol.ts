import { resolve } from 'node:path';
import * as v from 'valibot';
import { HamtileError } from '../errors.js';
import type { FileSource } from '../formats/file-sources.js';
import type { Source } from '../formats/source.js';
import type { Context, Inputs } from '../operations/operation.js';
import { resourceOptions } from '../operations/options/engine-options.js';
import { flagOf } from '../operations/options/parse-options.js';
import { emptySummary } from '../summary.js';
import { VERSION } from '../version.js';
import { fitAdvice, withFittingAdvice } from './advice.js';
import { listFiles } from './folder/list-files.js';
import { RECORD_FILE, RUN_FORMAT, RunFolder } from './folder/run-folder.js';
import type { Protocol } from './protocol.js';
import { Run } from './run.js';
import { runPage } from './run-page.js';
import type { RunSummary } from './run-summary.js';
import type { ResolvedSettings } from './settings/resolve-settings.js';

const REPORT_FILE = 'report.html';

/** The content of run.json. */
export interface RunRecord {
  format: number;
  protocol: string;
  version: string;
  startedAt: string;
  inputs: { role: string; name: string; size?: number; modifiedAt?: string }[];
  settings: Record<string, unknown>;
  origins: Record<string, string>;
  outputs: string[];
  summary: Omit<RunSummary, 'outputs'>;
}

/** Runs a protocol into a folder, reusing the steps that are there. A failure leaves the last run's outputs alone. */
export async function runProtocol(
  protocol: Protocol,
  inputs: Inputs,
  settings: ResolvedSettings,
  output: string,
  context: Context,
): Promise<RunSummary> {
  requireInputs(protocol, inputs);
  const started = new Date();
  const recorded = recordInputs(inputs);
  const folder = await RunFolder.open(output, protocol.name);
  try {
    const resources = v.parse(v.object(resourceOptions), settings.values);
    const guarded = Object.entries(inputs).map(([role, sources]) => [role, sources?.map(guardPipe)]);
    const run = new Run(folder, Object.fromEntries(guarded), resources, emptySummary(protocol.name), context);
    await protocol.run(run, settings.values).catch((error) => {
      throw withFittingAdvice(error, protocol);
    });

    const { notes, steps } = run;
    const warnings = [...run.summary.warnings, ...notes.warnings].map((warning) => fitAdvice(warning, protocol));
    const summary = {
      ...run.summary,
      inputs: [...run.summary.inputs, ...notes.inputs],
      warnings: [...new Set([...settings.warnings, ...warnings])],
      seconds: { ...run.summary.seconds, total: (Date.now() - started.getTime()) / 1000 },
      device: notes.device,
      steps,
    };
    const outputs = [...(await listFiles(folder.draft)).map(({ name }) => name), REPORT_FILE];
    const record: RunRecord = {
      format: RUN_FORMAT,
      protocol: protocol.name,
      version: VERSION,
      startedAt: started.toISOString(),
      inputs: recorded,
      settings: settings.values,
      origins: settings.origins,
      outputs,
      summary,
    };
    const { renderReport } = await import('../report/render-report.js');
    await run.writeFile(REPORT_FILE, renderReport(runPage(record, run.sections)));
    await run.writeFile(RECORD_FILE, `${JSON.stringify(record, null, 2)}\n`);
    context.signal?.throwIfAborted();
    await folder.publish(recorded.flatMap(({ name, modifiedAt }) => (modifiedAt ? name : [])));
    return { ...summary, outputs: [...outputs, RECORD_FILE] };
  } finally {
    await folder.close();
  }
}

export function requireInputs(protocol: Protocol, inputs: Inputs): void {
  const missing = Object.entries(protocol.extraInputs)
    .filter(([role, { required }]) => required && !inputs[role]?.length)
    .map(([role, { description }]) => `${flagOf(role)} is required. ${description}`);
  if (missing.length > 0) throw new HamtileError('usage', missing.join('\n'));
}

function recordInputs(inputs: Inputs): RunRecord['inputs'] {
  return Object.entries(inputs).flatMap(([role, sources = []]) =>
    sources.map((source) => {
      const { name, size, modified }: Omit<FileSource, 'chunks'> = source;
      if (modified === undefined) return { role, name, size };
      return { role, name: resolve(name), size, modifiedAt: new Date(modified).toISOString() };
    }),
  );
}

/** A file can be read any number of times. A pipe would be empty the second time, which must not pass for data. */
function guardPipe(source: Source): Source {
  if (!('chunks' in source)) return source;
  const { size, identity, modified } = source as FileSource;
  // Standard input may be a file, and still does not start again.
  const isRedirected = identity !== undefined && Boolean(size) && modified === undefined;
  if (!isRedirected && (size !== undefined || identity)) return source;
  let wasRead = false;
  return {
    ...source,
    chunks() {
      if (wasRead) throw new HamtileError('usage', `${source.name}: this is read twice. Save it to a file first.`);
      wasRead = true;
      return source.chunks();
    },
  };
}
