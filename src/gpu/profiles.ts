import { bandColumns, type DeviceCosts, type DeviceLimits } from '../search/device.js';

function scaledCosts(row: number, scale: number): DeviceCosts {
  return {
    row,
    cell(kernel, length) {
      if (kernel.metric === 'levenshtein') return scale * (3 + 0.3 * bandColumns(kernel, length));
      if (kernel.width > 4 || kernel.ragged) return scale * 4;
      return scale * 0.15 * kernel.width ** 1.5 * (kernel.unknown === 'none' ? 1 : 1.3);
    },
  };
}

/** Fitted on llvmpipe with two cores. */
export const LLVMPIPE_COSTS = scaledCosts(20, 1);
export const SWIFTSHADER_COSTS = scaledCosts(20, 8);
/** An assumption that suits an integrated GPU. It bounds dispatches, so it errs on the slow side. */
export const HARDWARE_COSTS = scaledCosts(20, 0.1);

export const SOFTWARE_LIMITS: DeviceLimits = {
  batchBytes: 2 ** 20,
  outputBytes: 2 ** 25,
  tilesPerDispatch: 2 ** 17,
  nanosecondsPerDispatch: 25e6,
  tileColumns: 512,
};

export const HARDWARE_LIMITS: DeviceLimits = {
  batchBytes: 2 ** 24,
  outputBytes: 2 ** 26,
  tilesPerDispatch: 2 ** 20,
  nanosecondsPerDispatch: 25e6,
  tileColumns: 512,
};
