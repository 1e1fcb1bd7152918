import * as v from 'valibot';
import { HamtileError } from '../../errors.js';
import { FILE_FORMATS, RESULT_FORMATS } from '../../formats/file-formats.js';
import { chooseOutput, OUTPUT_FORMATS } from '../../formats/write-table.js';
import type { AnyOperation } from '../../operations/operation.js';
import { extractionInputs, extractionOptions } from '../../operations/options/extraction-options.js';
import { idleOptionWarnings } from '../../operations/options/idle-options.js';
import { tableOptions } from '../../operations/options/input-options.js';
import { names } from '../../operations/options/option.js';
import type { Summary } from '../../summary.js';
import type { Arguments, Command } from '../command.js';
import { inputFiles } from '../input-files.js';
import { type OperationRun, runHere } from '../operation-run.js';
import { type Destination, openDestination } from '../output/destination.js';
import type { ProgressBar } from '../output/progress-bar.js';
import { openProgressBar } from '../output/progress-bar.js';
import { summaryText, warningText } from '../output/summary-text.js';
import { pick, RUN_OPTIONS } from './run-options.js';

const { format: _, ...fileRunOptions } = RUN_OPTIONS.entries;

export function operationCommand(operation: AnyOperation): Command {
  const extraInputs = Object.entries(operation.extraInputs).map(([role, { description, required }]) => {
    const paths = names({ description, value: 'FILE' });
    return [role, required ? paths : v.optional(paths)];
  });
  return {
    description: operation.description,
    operands: 'INPUT...',
    details: ['An INPUT is a file, a folder of files, or - for standard input.'],
    options: v.strictObject({
      ...Object.fromEntries(extraInputs),
      ...operation.options.entries,
      ...(operation.fileFormat ? fileRunOptions : RUN_OPTIONS.entries),
    }),
    sections: {
      ...('leftFlank' in operation.options.entries && {
        'Cutting barcodes out of reads': Object.keys({ ...extractionInputs, ...extractionOptions }),
      }),
      'If a file is misread': [...Object.keys(tableOptions), 'decimalMark'],
      'Where it runs': ['device', 'maxMemory', 'threads', 'shards', 'server'],
    },
    pathLists: Object.keys(operation.extraInputs),
    run: (options, typed) => runOperation(operation, options, typed),
  };
}

async function runOperation(
  operation: AnyOperation,
  options: Record<string, unknown>,
  typed: Arguments,
): Promise<void> {
  const settings = v.parse(RUN_OPTIONS, pick(options, RUN_OPTIONS.entries));
  const warnings: string[] = [];
  const extraPaths = pick(options, operation.extraInputs) as Record<string, string[]>;
  const inputs = inputFiles({ input: typed.operands, ...extraPaths }, warnings);
  const sources = Object.values(inputs).flat();
  const output = operation.fileFormat
    ? fileOutput(operation.fileFormat, settings.output)
    : chooseOutput(settings.output, settings.format);
  const path = settings.output ?? '-';
  const isFolder = output.format === 'mex' && !output.compression && !/^-$|^\/dev\/|\.tar$/i.test(path);
  const destination = isFolder
    ? (await import('../output/matrix-folder.js')).openMatrixFolder(path)
    : openDestination(path, sources);
  const summaryDestination = settings.summary === undefined ? undefined : openDestination(settings.summary, sources);
  checkDestinations(output, destination, summaryDestination);

  const bar = settings.quiet ? undefined : openProgressBar();
  let delivered = false;
  const call = {
    options: pick(options, operation.options.entries),
    given: pick(typed.given, operation.options.entries) as Record<string, string>,
  };
  const run: OperationRun = {
    ...call,
    operation,
    inputs,
    output,
    warnings: [...warnings, ...idleOptionWarnings(operation.name, { ...call, format: output.format })],
    onProgress: bar && ((progress) => bar.update(progress)),
    async deliver(chunks) {
      delivered = await destination.write(bar && destination.isTerminal ? closingBar(chunks, bar) : chunks);
    },
  };
  const { server } = settings;
  const running =
    server === undefined ? runHere(run) : (await import('../remote/run-on-server.js')).runOnServer(run, server);
  const summary: Summary = await running.finally(() => bar?.close());
  // The summary of a run that was cut short would be wrong.
  if (!delivered) return;
  await summaryDestination?.write([Buffer.from(`${JSON.stringify(summary, null, 2)}\n`)]);
  const report = (settings.quiet ? '' : summaryText(summary, process.uptime())) + warningText(summary.warnings);
  if (report) process.stderr.on('error', () => {}).write(report);
}

/** A name that promises another format is refused. */
function fileOutput(format: keyof typeof FILE_FORMATS, name = ''): OperationRun['output'] {
  const endings = Object.values(OUTPUT_FORMATS).flatMap((other) => other.endings);
  const other = [...endings, '.sam', '.cram', '.gz', '.zst'].find((ending) => name.toLowerCase().endsWith(ending));
  if (!other) return { format };
  const way = `End the name with ${FILE_FORMATS[format].endings[0]}`;
  throw new HamtileError('usage', `${name}: this command writes ${format}, and no ${other} files. ${way}.`);
}

function checkDestinations(output: OperationRun['output'], result: Destination, summary?: Destination): void {
  if (result.file && result.file === summary?.file) {
    throw new HamtileError('usage', '--output and --summary name the same file. Give each its own.');
  }
  if (result.isTerminal && !/^text\/|json$/.test(RESULT_FORMATS[output.format].mediaType)) {
    throw new HamtileError('usage', `The ${output.format} format is not text. Write it to a file with -o.`);
  }
}

/** Rows on the terminal take the place of the bar. */
async function* closingBar(chunks: AsyncIterable<Uint8Array>, bar: ProgressBar): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    bar.close();
    yield chunk;
  }
}
