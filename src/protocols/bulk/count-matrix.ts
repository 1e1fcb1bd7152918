import type { WritableTable } from '../../formats/write-table.js';
import { type Cell, tableOfRows } from '../tables.js';
import { addCount, type Counts, ranked } from './sequence-counts.js';

export interface SampleCounts {
  name: string;
  counts: Counts;
}

export function pooled(samples: SampleCounts[]): Counts {
  const totals: Counts = new Map();
  for (const { counts } of samples) for (const [barcode, count] of counts) addCount(totals, barcode, count);
  return totals;
}

/** The barcodes of all samples, the most abundant first. */
export function allBarcodes(samples: SampleCounts[]): string[] {
  return ranked(pooled(samples)).map(([barcode]) => barcode);
}

/** A row for each barcode and a column for each sample. */
export function matrixTable(samples: SampleCounts[], barcodes = allBarcodes(samples)): WritableTable {
  const names = samples.map(({ name }) => name);
  function* rows(): Generator<Cell[]> {
    for (const barcode of barcodes) yield [barcode, ...samples.map(({ counts }) => counts.get(barcode) ?? 0)];
  }
  return tableOfRows([unlike('barcode', names), ...names], rows());
}

/** A column's title, made to differ from the samples' names. */
export function unlike(title: string, names: string[]): string {
  return names.includes(title) ? unlike(`${title}_`, names) : title;
}
