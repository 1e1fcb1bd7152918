import { Devices } from '../devices/devices.js';
import { writeResult } from '../formats/file-formats.js';
import type { Summary } from '../summary.js';
import type { OperationRun } from './operation-command.js';

/** Runs an operation in this process. */
export async function runHere(run: OperationRun): Promise<Summary> {
  const devices = new Devices();
  try {
    const result = await run.operation.run(run.inputs, run.options, { devices, onProgress: run.onProgress });
    await run.deliver(writeResult(result, run.output.format, run.output.compression));
    return result.summary;
  } finally {
    await devices.close();
  }
}
