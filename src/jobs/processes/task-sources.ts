import type { ByteSource } from '../../formats/source.js';
import type { Inputs } from '../../operations/operation.js';
import { readPayload } from '../payload.js';
import type { TaskInput, TaskLimits } from './task.js';

export function toSource({ name, payload }: TaskInput, { maxDecompressedBytes }: TaskLimits): ByteSource {
  return { name, size: payload.size, maxDecompressedBytes, chunks: () => readPayload(payload) };
}

export function toInputs(given: TaskInput[], limits: TaskLimits): Inputs {
  const inputs: Inputs = { input: [] };
  for (const input of given) inputs[input.role] = [...(inputs[input.role] ?? []), toSource(input, limits)];
  return inputs;
}
