import { Devices } from '../devices/devices.js';
import type { ResultFormatName } from '../formats/file-formats.js';
import { writeResult } from '../formats/file-formats.js';
import type { Compression } from '../formats/write-table.js';
import type { AnyOperation, Inputs } from '../operations/operation.js';
import { addCallWarnings } from '../operations/options/idle-options.js';
import type { Progress } from '../progress.js';
import type { Summary } from '../summary.js';
import { prepareHeap } from './prepare-heap.js';

/** One run of an operation, with everything that does not depend on where it is computed. */
export interface OperationRun {
  operation: AnyOperation;
  inputs: Inputs;
  /** The operation's options, validated and with defaults. */
  options: Record<string, unknown>;
  /** The same options as they were typed, fit for a query string. */
  given: Record<string, string>;
  output: { format: ResultFormatName; compression?: Compression };
  /** What was found before the run, for its summary. */
  warnings: string[];
  onProgress?: (progress: Progress) => void;
  /** Takes the result's bytes, formatted and compressed as `output` says. */
  deliver(chunks: AsyncIterable<Uint8Array>): Promise<void>;
}

/** Runs an operation in this process. */
export async function runHere(run: OperationRun): Promise<Summary> {
  prepareHeap(run.inputs.input);
  const devices = new Devices();
  try {
    const result = await run.operation.run(run.inputs, run.options, { devices, onProgress: run.onProgress });
    addCallWarnings(result.summary, run.warnings);
    await run.deliver(writeResult(result, run.output.format, run.output.compression));
    return result.summary;
  } finally {
    await devices.close();
  }
}
