import scanDown from '../../../shaders/resident/scan-down.wgsl';
import scanUp from '../../../shaders/resident/scan-up.wgsl';
import type { Dispatcher, Step } from '../dispatcher.js';

const RUN = 16;

/** (start, length, start of the next) for each level of the sum of `length` values. */
function levelsOf(length: number): number[][] {
  const levels = [[0, length, length]];
  for (let [, size, start] = levels[0]; size > RUN; start += size) {
    size = Math.ceil(size / RUN);
    levels.push([start, size, start + size]);
  }
  return levels;
}

/** Where a scan of `length` values leaves their total, in bytes. Its buffer ends 4 bytes later. */
export function totalOffset(length: number): number {
  return 4 * (levelsOf(length).at(-1)?.[2] ?? 0);
}

/** Makes the steps that replace the first `length` values of a buffer with their exclusive prefix sum. */
export async function scanner(dispatcher: Dispatcher): Promise<(buffer: GPUBuffer, length: number) => Step[]> {
  const up = await dispatcher.pipeline('scan up', () => `const RUN = ${RUN}u; ${scanUp}`);
  const down = await dispatcher.pipeline('scan down', () => `const RUN = ${RUN}u; ${scanDown}`);
  return (buffer, length) => {
    const steps = levelsOf(length).map((level) => ({
      invocations: Math.ceil(level[1] / RUN),
      buffers: [buffer],
      arguments: level,
    }));
    return [
      ...steps.map((step) => ({ ...step, pipeline: up })),
      ...steps.reverse().map((step) => ({ ...step, pipeline: down })),
    ];
  };
}
