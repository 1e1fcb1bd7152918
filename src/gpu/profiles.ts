import { HamtileError } from '../errors.js';
import { bandColumns, type DeviceCosts, type DeviceLimits } from '../search/device.js';

function scaledCosts(row: number, scale: number): DeviceCosts {
  return {
    row,
    residentRow: 60 * scale,
    cell(kernel, length) {
      if (kernel.band !== undefined) return scale * 0.1 * (kernel.band + 1) ** 2;
      if (kernel.metric === 'levenshtein') return scale * (12 + 0.45 * bandColumns(kernel, length));
      if (kernel.width > 4 || kernel.ragged) return scale * 4;
      return scale * (kernel.width === 1 ? 0.11 : 0.15 * kernel.width ** 1.5) * (kernel.unknown === 'none' ? 1 : 1.3);
    },
  };
}

/** Fitted on llvmpipe with two cores. */
export const LLVMPIPE_COSTS = scaledCosts(50, 1);
export const SWIFTSHADER_COSTS = scaledCosts(50, 8);
/** An assumption that suits an integrated GPU. It bounds dispatches, so it errs on the slow side. */
export const HARDWARE_COSTS = scaledCosts(50, 0.1);

export const SOFTWARE_LIMITS: DeviceLimits = {
  batchBytes: 2 ** 20,
  outputBytes: 2 ** 22,
  tilesPerDispatch: 2 ** 17,
  nanosecondsPerDispatch: 25e6,
  nanosecondsPerThread: 300e6,
  tileColumns: 512,
  forestSteps: 500,
  overlap: false,
  // A software adapter scatters and follows pointers more slowly than JavaScript does.
  residentRows: Number.POSITIVE_INFINITY,
};

export const HARDWARE_LIMITS: DeviceLimits = {
  batchBytes: 2 ** 24,
  outputBytes: 2 ** 26,
  tilesPerDispatch: 2 ** 20,
  nanosecondsPerDispatch: 25e6,
  nanosecondsPerThread: 300e6,
  tileColumns: 512,
  forestSteps: 500,
  overlap: true,
  residentRows: 100_000,
};

/** `HAMTILE_STAGES` moves bucketing and labelling to the `host` or to the `device`, whatever the adapter. */
export function chosenStages(): Partial<DeviceLimits> {
  const stages = process.env.HAMTILE_STAGES;
  if (!stages) return {};
  if (stages === 'host' || stages === 'device')
    return { residentRows: stages === 'host' ? Number.POSITIVE_INFINITY : 0 };
  throw new HamtileError(
    'usage',
    `HAMTILE_STAGES is ${JSON.stringify(stages)}. Set it to host or device, or unset it.`,
  );
}
