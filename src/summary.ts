import type { DropReason } from './drop-reasons.js';

/**
 * What a run reports about itself. It is plain JSON, and operations add their own figures.
 *
 * @example
 * const summary: Summary = (await cluster('barcodes.tsv', { minCount: 2 })).summary;
 * console.log(summary.count, summary.dropped.belowMinCount?.count);
 */
export interface Summary {
  operation: string;
  /** What was detected in each source. */
  inputs: InputSummary[];
  /** Rows read, and the sum of their counts. */
  rows: number;
  count: number;
  /** What is missing from the result, by reason. */
  dropped: Record<string, { rows: number; count: number }>;
  warnings: string[];
  /** Wall-clock seconds by stage. */
  seconds: Record<string, number>;
  device?: DeviceSummary;
  /** Reads whose barcode was corrected to `whitelist`, and whose index to `samples`. */
  correctedBarcodes?: number;
  correctedSamples?: number;
}

export interface InputSummary {
  name: string;
  format: string;
  /** Further findings, such as `compression`, `delimiter`, `column` and `countColumn`. */
  [finding: string]: string | number | boolean | string[] | null | undefined;
}

export interface DeviceSummary {
  kind: 'hardware' | 'software' | 'cpu';
  name: string;
  /** Sequence pairs whose distance was computed. */
  comparisons: number;
  /** Seconds spent waiting for the device. */
  seconds: number;
  bytesUploaded: number;
  bytesDownloaded: number;
}

export function emptySummary(operation: string): Summary {
  return { operation, inputs: [], rows: 0, count: 0, dropped: {}, warnings: [], seconds: {} };
}

export function recordDropped(summary: Summary, reason: DropReason, rows: number, count: number): void {
  if (rows === 0) return;
  const before = summary.dropped[reason] ?? { rows: 0, count: 0 };
  summary.dropped[reason] = { rows: before.rows + rows, count: before.count + count };
}
