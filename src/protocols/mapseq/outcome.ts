import { type ByReason, reasonEntries } from '../../drop-reasons.js';
import { recordDropped, type Summary } from '../../summary.js';
import type { BarcodeTable } from './barcode-table.js';
import type { CountedSequences } from './count-sequences.js';
import type { FilteredBrain } from './filter-brain.js';
import { type BrainMatrices, heightOf } from './matrices.js';
import { REAL, SPIKE } from './read-table.js';
import { brainsOf, type Sample } from './samples.js';
import type { Settings } from './settings.js';
import type { Collapsed } from './steps.js';

/** All that a run has found. */
export interface Outcome {
  settings: Settings;
  samples: Sample[];
  /** The label of each index in the SSI table. */
  labels: Map<string, string>;
  counted: CountedSequences;
  collapsed: Collapsed;
  table: BarcodeTable;
  filtered: FilteredBrain[];
  matrices: BrainMatrices[];
}

export type Funnel = { name: string; value: number }[];

/** Fills in the summary, in which every pair is either kept or dropped for one reason. */
export function account(outcome: Outcome, summary: Summary): { rowCounts: Record<string, number>; funnel: Funnel } {
  const { counted, collapsed, table, filtered, matrices } = outcome;
  const { dropped } = collapsed;
  const funnel: Funnel = [{ name: 'Sequenced', value: counted.pairs }];
  let left = counted.pairs;
  const stage = (name: string, reasons: ByReason): void => {
    for (const [reason, reads] of reasonEntries(reasons)) {
      recordDropped(summary, reason, reads, reads);
      left -= reads;
    }
    funnel.push({ name, value: left });
  };
  const reads = (...reasons: (keyof typeof dropped)[]) =>
    Object.fromEntries(reasons.map((reason) => [reason, dropped[reason].reads]));
  stage('Aggregated', { tooShort: counted.tooShort, ...reads('belowAggregateMinReads') });
  stage('No N and no long run', reads('tooManyUnknown', 'longHomopolymer'));
  stage('Index on the sheet', reads('unknownSsi', 'otherTube'));
  stage('Library tag fits the site', reads('otherLibtag', 'anomaly', 'lone'));
  stage('Collapsed', reads('belowCollapseMinReads'));
  stage('In the barcode table', { belowMinReads: left - table.reads.reduce((sum, count) => sum + count, 0) });
  // A control's row is in every brain, and counts once.
  const isKept = new Uint8Array(table.size);
  for (const { rows } of filtered) for (const row of rows) isKept[row] = 1;
  stage('In the filtered table', {
    barcodeFilters: table.reads.reduce((sum, count, row) => sum + (isKept[row] ? 0 : count), 0),
  });
  const barcodes = matrices.reduce((sum, { rbcm }) => sum + heightOf(rbcm), 0);
  Object.assign(summary, { rows: counted.pairs, count: counted.pairs, kept: left, brains: matrices.length, barcodes });

  let rows = counted.parts.reduce((sum, { size }) => sum + size, 0);
  const after = (...reasons: (keyof typeof dropped)[]): number => {
    for (const reason of reasons) rows -= dropped[reason].rows;
    return rows;
  };
  const rowCounts = {
    read_pairs: counted.pairs,
    aggregated: after('belowAggregateMinReads'),
    filtered: after('tooManyUnknown', 'longHomopolymer'),
    readtable: after('unknownSsi', 'otherTube', 'otherLibtag', 'anomaly', 'lone'),
    collapsed: after('belowCollapseMinReads'),
    vbctable: table.size,
    vbcfiltered: filtered.reduce((sum, brain) => sum + brain.rows.length, 0),
  };
  return { rowCounts, funnel };
}

/** Says where a result is missing, and where one of the protocol's less obvious rules took effect. */
export function warnOfSurprises(outcome: Outcome, warn: (message: string) => void): void {
  const { settings, samples, counted, collapsed, table, filtered, matrices } = outcome;
  const list = (places: number[]): string => places.map((sample) => samples[sample].label).join(', ');
  if (collapsed.dropped.unknownSsi.reads > counted.pairs / 2) {
    warn('Most pairs have an index that is not on the sheet. Check --ssi, --ssi-start and the order of the mates.');
  }
  for (const brain of brainsOf(samples)) {
    const own = filtered.find((one) => one.brain === brain);
    const made = matrices.find((one) => one.brain === brain);
    const hasInjection = samples.some((sample) => sample.brain === brain && sample.kind === 'injection');
    if (settings.requireInjection && !hasInjection) {
      warn(`Brain ${brain} has no injection site, which its barcodes must be in. See --no-require-injection.`);
    }
    if (!own?.targetRows) warn(`Brain ${brain} has no matrices, as no barcode passed the filters.`);
    else if (!made) warn(`Brain ${brain} has no matrices, as it needs both real barcodes and spike-ins.`);
    if (own?.keptByControls) {
      const barcodes = `${own.keptByControls} of its barcodes passed the filters only through a control sample`;
      warn(`Brain ${brain}: ${barcodes}. See --no-include-controls.`);
    }
    if (made?.unspiked.length) {
      warn(`Brain ${brain}: there are no spike-ins in ${list(made.unspiked)}, so the normalised counts there are 0.`);
    }
  }
  for (const [isUsed, site] of [
    [settings.useTargetNegative, 'target-negative'],
    [settings.useTargetWaterControl, 'target-water-control'],
  ] as const) {
    const applies = (sample: Sample): boolean => sample.brain !== '' || (sample.isControl && settings.includeControls);
    if (isUsed && !samples.some((sample) => sample.site === site && applies(sample))) {
      warn(`No brain has a ${site} sample, so none raises --target-min-umi.`);
    }
  }
  if (collapsed.outread > 0) {
    warn(
      `A barcode is named after its variant with the most distinct sequences. For ${collapsed.outread}, another variant has more reads.`,
    );
  }
  const present = new Set(table.sample);
  const uncollapsed = [...present].filter((sample) => samples[sample].isControl && !samples[sample].brain);
  if (settings.includeControls && uncollapsed.length > 0) {
    const controls = list(uncollapsed.sort((a, b) => a - b));
    warn(`Controls without a brain (${controls}) are not collapsed, so their errors stay barcodes of their own.`);
  }
  const { barcode, sample, type } = table;
  let both = 0;
  for (let row = 1; row < table.size; row++) {
    const isSame = barcode[row] === barcode[row - 1] && sample[row] === sample[row - 1];
    if (isSame && type[row - 1] === REAL && type[row] === SPIKE) both++;
  }
  if (both > 0) warn(`A spike-in with an error in its mark counts as real. ${both} are listed as both in one sample.`);
}
