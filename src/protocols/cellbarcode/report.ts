import { type Block, facts, table } from '../../report/blocks.js';
import { clusterSizes } from '../../report/common-charts.js';
import { type Series, scatter } from '../../report/point-charts.js';
import { abundanceCharts, qualityCharts } from '../bulk/charts.js';
import { pooled } from '../bulk/count-matrix.js';
import { FILTER_REASONS, fateCharts } from '../bulk/read-fates.js';
import { addCount, type Counts, normalForm, ranked, total } from '../bulk/sequence-counts.js';
import type { Run } from '../run.js';
import type { CuredSample } from './cure.js';
import type { Settings } from './settings.js';

const MAX_SINGLE_PLOTS = 24;

export function addReport(run: Run, samples: CuredSample[], settings: Settings): void {
  const unit = settings.count === 'umis' ? 'UMIs' : 'Reads';
  const marked = new Set(settings.highlight?.map(normalForm));
  const totals = pooled(samples);
  const stages = {
    'Pass the filter': FILTER_REASONS,
    'Match the pattern': ['noPatternMatch', 'noFeature', 'noGroup'],
    ...(unit === 'UMIs' && { 'Pass UMI curing': ['sharedUmi', 'belowUmiDepth'] }),
    'Reach the depth': ['belowDepth'],
    'Pass cluster curing': ['nearAbundantBarcode'],
  };
  const columns = ['Sample', 'Reads', 'Filtered', 'With a barcode', 'Tags', 'Cutoff', 'Barcodes'];
  const rows = samples.map(({ name, step: { value }, cutoff, counts }) => [
    name,
    value.reads,
    value.filteredReads,
    value.barcodeReads,
    value.tags,
    cutoff,
    counts.size,
  ]);
  run.report(
    'Reads',
    facts({ Samples: samples.length, Barcodes: totals.size, [`${unit} counted`]: total(totals.values()) }),
    fateCharts(samples, stages, 'Pass the lists'),
    table({ title: 'Samples' }, columns, rows),
  );
  const charts = (label: string, key: 'cycles' | 'filteredCycles'): Block[] =>
    qualityCharts(
      label,
      samples.map(({ name, step }) => ({ name, cycles: step.value[key] })),
    );
  const wasFiltered = samples.some(({ step: { value } }) => value.filteredReads < value.reads);
  run.report('Quality', charts('All reads', 'cycles'), wasFiltered ? charts('Filtered reads', 'filteredCycles') : []);
  const [first, ...others] = (settings.compare ?? []).flatMap((name) => samples.filter((one) => one.name === name));
  run.report(
    'Barcodes',
    abundanceCharts(samples, unit),
    samples.some((sample) => sample.settings.clusterDistance > 0) ? clusterSizes(samples.flatMap(familySizes)) : [],
    others.map((other) => pairPlot(first, other, unit, marked)),
  );
  run.report(
    'Cutoffs',
    samples.length > MAX_SINGLE_PLOTS ? `The first ${MAX_SINGLE_PLOTS} of ${samples.length} samples.` : [],
    samples.slice(0, MAX_SINGLE_PLOTS).map((sample) => singlePlot(sample, unit, marked)),
  );
}

/** Each kept barcode, with those that it removed. */
function familySizes({ counts, removed }: CuredSample): number[] {
  const taken: Counts = new Map();
  for (const { neighbour } of removed) if (neighbour) addCount(taken, neighbour.barcode, 1);
  return [...counts.keys()].map((barcode) => 1 + (taken.get(barcode) ?? 0));
}

function byKind(points: { kind: string; x: number; y: number }[]): Series[] {
  return ['kept', 'removed', 'highlighted'].flatMap((name) => {
    const own = points.filter(({ kind }) => kind === name);
    return name === 'highlighted' && own.length === 0
      ? []
      : { name, x: own.map(({ x }) => x), y: own.map(({ y }) => y) };
  });
}

function kindOf(barcode: string, marked: Set<string>, ...samples: CuredSample[]): string {
  if (marked.has(barcode)) return 'highlighted';
  return samples.some(({ counts }) => counts.has(barcode)) ? 'kept' : 'removed';
}

function singlePlot(sample: CuredSample, unit: string, marked: Set<string>): Block {
  const points = ranked(sample.uncut).map(([barcode, y], at) => ({
    kind: kindOf(barcode, marked, sample),
    x: at + 1,
    y,
  }));
  const axes = { x: { label: 'Rank', log: true }, y: { label: unit, log: true } };
  const rules = [{ y: sample.cutoff, label: `cutoff ${sample.cutoff}` }];
  return scatter({ title: sample.name, ...axes, rules }, byKind(points));
}

function pairPlot(a: CuredSample, b: CuredSample, unit: string, marked: Set<string>): Block {
  const points = [...new Set([...a.uncut.keys(), ...b.uncut.keys()])].map((barcode) => ({
    kind: kindOf(barcode, marked, a, b),
    x: 1 + (a.uncut.get(barcode) ?? 0),
    y: 1 + (b.uncut.get(barcode) ?? 0),
  }));
  const [x, y] = [a, b].map(({ name }) => ({ label: `${name}: ${unit} + 1`, log: true }));
  const rules = [
    { x: a.cutoff && a.cutoff + 1, label: 'cutoff' },
    { y: b.cutoff && b.cutoff + 1, label: 'cutoff' },
  ];
  return scatter({ title: `${a.name} against ${b.name}, before the cutoff`, x, y, rules }, byKind(points));
}
