import { indicesWhere } from '../../sequences/arrays.js';
import { type BarcodeTable, forEachBarcode } from './barcode-table.js';
import { SPIKE } from './read-table.js';
import type { Sample } from './samples.js';
import type { Settings } from './settings.js';

export interface FilteredBrain {
  brain: string;
  /** Rows of the barcode table, in its order. */
  rows: Uint32Array;
  /** The UMIs that a barcode needed in one target, after the controls raised it. */
  threshold: number;
  targetRows: number;
  /** Barcodes that were kept only because of a control sample. */
  keptByControls: number;
}

/** The rows that one brain yields, with the controls among them where the settings ask for that. */
export function filterBrain(table: BarcodeTable, samples: Sample[], brain: string, settings: Settings): FilteredBrain {
  const { type, umis } = table;
  const sampleOf = (row: number): Sample => samples[table.sample[row]];
  const belongs = samples.map((sample) => sample.brain === brain || (settings.includeControls && sample.isControl));
  const least = samples.map(({ kind }) => (kind === 'target' ? settings.targetMinUmiAbsolute : settings.injMinUmi));
  const candidates = indicesWhere(
    table.size,
    (row) => belongs[table.sample[row]] && (type[row] === SPIKE || umis[row] >= least[table.sample[row]]),
  );
  const raises = samples.map(
    ({ site }) =>
      (settings.useTargetNegative && site === 'target-negative') ||
      (settings.useTargetWaterControl && site === 'target-water-control'),
  );
  let threshold = settings.targetMinUmi;
  for (const row of candidates) {
    if (type[row] !== SPIKE && raises[table.sample[row]]) threshold = Math.max(threshold, umis[row]);
  }

  const kept = new Uint32Array(candidates.length);
  let [size, targetRows, keptByControls] = [0, 0, 0];
  const passes = (from: number, to: number, withControls: boolean): boolean => {
    let isStrong = false;
    let isInjected = !settings.requireInjection;
    for (let index = from; index < to; index++) {
      const row = candidates[index];
      if (type[row] === SPIKE || (!withControls && sampleOf(row).isControl)) continue;
      if (sampleOf(row).kind === 'injection') isInjected = true;
      else if (umis[row] >= threshold) isStrong = true;
    }
    return isStrong && isInjected;
  };
  forEachBarcode(table, candidates, (from, to) => {
    const isKept = passes(from, to, true);
    if (isKept && !passes(from, to, false)) keptByControls++;
    for (let index = from; index < to; index++) {
      const row = candidates[index];
      const isTarget = isKept && type[row] !== SPIKE && sampleOf(row).kind === 'target';
      if (isTarget) targetRows++;
      if (isTarget || type[row] === SPIKE || (isKept && settings.includeInjection)) kept[size++] = row;
    }
  });
  return { brain, rows: kept.slice(0, targetRows > 0 ? size : 0), threshold, targetRows, keptByControls };
}
