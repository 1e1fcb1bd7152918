import { reasonEntries } from '../../drop-reasons.js';
import { inWords } from '../../in-words.js';
import { stackedBars } from '../../report/bar-charts.js';
import type { Block } from '../../report/blocks.js';
import { readFunnel } from '../../report/common-charts.js';
import { recordDropped, type Summary } from '../../summary.js';
import { total } from './sequence-counts.js';

/** What became of the reads of a sample or a file. */
export interface ReadFates {
  name: string;
  reads: number;
  /** Reads by the reason for which they are not in the result. */
  dropped: Record<string, number>;
}

/** The stages of a funnel, each with the reasons for which it drops reads. */
export type Stages = Record<string, string[]>;

export const FILTER_REASONS = ['failedChastity', 'tooShort', 'lowMeanQuality', 'lowBaseQuality', 'tooManyUnknown'];

/** The reads that a chain of operations dropped, once its last result has been read. */
export function droppedBy(...summaries: Summary[]): ReadFates['dropped'] {
  const dropped: ReadFates['dropped'] = {};
  for (const [reason, { count }] of summaries.flatMap((summary) => Object.entries(summary.dropped))) {
    dropped[reason] = (dropped[reason] ?? 0) + count;
  }
  return dropped;
}

export function keptReads({ reads, dropped }: ReadFates): number {
  return reads - total(Object.values(dropped));
}

/** Counts can be split, so what is dropped is rounded to whole reads. */
export function recordFates(summary: Summary, fates: ReadFates[]): void {
  summary.rows = summary.count = Math.round(total(fates.map(({ reads }) => reads)));
  for (const reason of new Set(fates.flatMap(({ dropped }) => reasonEntries(dropped).map(([reason]) => reason)))) {
    const reads = Math.round(total(fates.map(({ dropped }) => dropped[reason] ?? 0)));
    recordDropped(summary, reason, reads, reads);
  }
}

/** The funnel, whose last stage takes every reason that no other names, and the same for each sample. */
export function fateCharts(fates: ReadFates[], stages: Stages, last: string): Block[] {
  let left = total(fates.map(({ reads }) => reads));
  const funnel = [{ name: 'All reads', value: left }];
  for (const [name, reasons] of Object.entries(stages)) {
    left -= total(fates.flatMap(({ dropped }) => reasons.map((reason) => dropped[reason] ?? 0)));
    funnel.push({ name, value: left });
  }
  funnel.push({ name: last, value: total(fates.map(keptReads)) });
  const parts = fates.flatMap((one) =>
    Object.entries({ kept: keptReads(one), ...one.dropped })
      .filter(([, value]) => value > 0)
      .map(([reason, value]) => ({ name: one.name, part: inWords(reason), value })),
  );
  return [readFunnel(funnel), stackedBars({ title: 'What became of the reads', x: 'Reads', wide: true }, parts)];
}
