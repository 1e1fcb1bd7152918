import { HamtileError } from '../../errors.js';
import { writeResult } from '../../formats/file-formats.js';
import { readTable } from '../../formats/read-table.js';
import { toRecordBatch } from '../../formats/table.js';
import { inspect } from '../../operations/inspect.js';
import type { Context, FileResult, Result } from '../../operations/operation.js';
import { parseSize } from '../../operations/options/engine-options.js';
import { addCallWarnings, idleOptionWarnings } from '../../operations/options/idle-options.js';
import { parseOptions } from '../../operations/options/parse-options.js';
import { OPERATIONS } from '../../operations/registry.js';
import { SHARD_STEPS } from '../../operations/shards/steps.js';
import { PROTOCOLS } from '../../protocols/registry.js';
import { formatBytes } from '../../sequences/memory.js';
import { emptySummary } from '../../summary.js';
import { readPayload, spool } from '../payload.js';
import { jobSettings, runToArchive } from '../protocol-job.js';
import type { Task, TaskLimits, TaskResult, Work } from './task.js';
import { toInputs, toSource } from './task-sources.js';

export async function performTask(task: Task, context: Context): Promise<TaskResult> {
  const { output, limits } = task;
  const result = await startWork(task, context);
  async function* limited(): AsyncGenerator<Uint8Array> {
    let size = 0;
    for await (const chunk of writeResult(result, output.format)) {
      context.signal?.throwIfAborted();
      size += chunk.length;
      if (size > limits.maxResultBytes) {
        const limit = formatBytes(limits.maxResultBytes);
        throw new HamtileError('limit', `The result is past this server's limit of ${limit}. Split the input.`);
      }
      yield chunk;
    }
  }
  return { payload: await spool(limited(), { ...output, use: 'result' }), summary: result.summary };
}

async function startWork(
  { work, limits, output: { format, path } }: Task,
  context: Context,
): Promise<Result | FileResult> {
  if (work.kind === 'convert') return readStoredResult(work, context);
  if (work.kind === 'inspect') return inspect(toSource(work.input, limits), work.options, context);

  const inputs = toInputs(work.inputs, limits);
  if (Object.hasOwn(PROTOCOLS, work.operation)) {
    const protocol = await PROTOCOLS[work.operation]();
    const settings = await jobSettings(protocol, inputs, work.options);
    limitMemory(settings.values, limits);
    return runToArchive(protocol, inputs, settings, `${path}.run`, context);
  }
  if (!Object.hasOwn(OPERATIONS, work.operation)) {
    throw new HamtileError('usage', `This version of hamtile has no operation "${work.operation}". Upgrade it.`);
  }
  const operation = await (work.step ? SHARD_STEPS[work.step] : OPERATIONS[work.operation])();
  const options = parseOptions(operation.options, work.options);
  if ('maxMemory' in operation.options.entries) limitMemory(options, limits);
  const result = await operation.run(inputs, options, context);
  addCallWarnings(result.summary, idleOptionWarnings(work.operation, { given: work.options, options, format }));
  return result;
}

function limitMemory(options: Record<string, unknown>, { maxMemoryBytes }: TaskLimits): void {
  if (maxMemoryBytes === undefined) return;
  const asked = typeof options.maxMemory === 'string' ? parseSize(options.maxMemory) : Infinity;
  options.maxMemory = String(Math.min(maxMemoryBytes, asked));
}

async function readStoredResult(work: Work & { kind: 'convert' }, context: Context): Promise<Result> {
  const source = { name: 'the stored result', chunks: () => readPayload(work.stored) };
  const { schema, batches } = await readTable(source, {}, emptySummary('convert'), context);
  async function* recordBatches(): Result['batches'] {
    for await (const batch of batches) yield toRecordBatch(schema, batch);
  }
  return { schema, batches: recordBatches(), summary: work.summary };
}
