import { HamtileError } from '../../errors.js';
import { writeResult } from '../../formats/file-formats.js';
import { readTable } from '../../formats/read-table.js';
import { toRecordBatch } from '../../formats/table.js';
import { parseSize } from '../../operations/engine-options.js';
import {
  type ByteSource,
  type Context,
  emptySummary,
  type FileResult,
  type Inputs,
  type Result,
} from '../../operations/operation.js';
import { parseOptions } from '../../operations/parse-options.js';
import { OPERATIONS } from '../../operations/registry.js';
import { formatBytes } from '../../sequences/memory.js';
import { readPayload, spool } from '../payload.js';
import { inspect } from './inspect.js';
import type { Task, TaskInput, TaskLimits, TaskResult, Work } from './task.js';

export async function performTask({ work, output, limits }: Task, context: Context): Promise<TaskResult> {
  const result = await startWork(work, limits, context);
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

async function startWork(work: Work, limits: TaskLimits, context: Context): Promise<Result | FileResult> {
  if (work.kind === 'convert') return readStoredResult(work, context);
  if (work.kind === 'inspect') return inspect(toSource(work.input, limits), work.options, context);

  if (!Object.hasOwn(OPERATIONS, work.operation)) {
    throw new HamtileError('usage', `This version of hamtile has no operation "${work.operation}". Upgrade it.`);
  }
  const operation = await OPERATIONS[work.operation]();
  const options = parseOptions(operation.options, work.options);
  if (limits.maxMemoryBytes !== undefined && 'maxMemory' in operation.options.entries) {
    const asked = typeof options.maxMemory === 'string' ? parseSize(options.maxMemory) : Infinity;
    options.maxMemory = String(Math.min(limits.maxMemoryBytes, asked));
  }
  const inputs: Inputs = { input: [] };
  for (const input of work.inputs) inputs[input.role] = [...(inputs[input.role] ?? []), toSource(input, limits)];
  return operation.run(inputs, options, context);
}

function toSource({ name, payload }: TaskInput, { maxDecompressedBytes }: TaskLimits): ByteSource {
  return { name, size: payload.size, maxDecompressedBytes, chunks: () => readPayload(payload) };
}

async function readStoredResult(work: Work & { kind: 'convert' }, context: Context): Promise<Result> {
  const source = { name: 'the stored result', chunks: () => readPayload(work.stored) };
  const { schema, batches } = await readTable(source, {}, emptySummary('convert'), context);
  async function* recordBatches(): Result['batches'] {
    for await (const batch of batches) yield toRecordBatch(schema, batch);
  }
  return { schema, batches: recordBatches(), summary: work.summary };
}
