import { textFromStrings } from '../../formats/columns/text-column.js';
import { type Block, facts, table } from '../../report/blocks.js';
import { type Series, scatter } from '../../report/point-charts.js';
import { indicesWhere, invert, take } from '../../sequences/arrays.js';
import { NONE } from '../../sequences/packed.js';
import type { TextColumn } from '../../sequences/rows.js';
import { abundanceCharts, addSizes, qualityCharts, type Sizes, sizeChart } from '../bulk/charts.js';
import type { CountMatrix } from '../bulk/count-matrix.js';
import { FILTER_REASONS, fateCharts } from '../bulk/read-fates.js';
import { normalForm, total } from '../bulk/sequence-counts.js';
import { isAmong, ranked, tallyOf } from '../bulk/tally.js';
import type { Run } from '../run.js';
import { type CuredSample, KEPT } from './cure.js';
import type { Settings } from './settings.js';

type Test = (id: number) => boolean;

const MAX_SINGLE_PLOTS = 24;

export function addReport(run: Run, samples: CuredSample[], matrix: CountMatrix, settings: Settings): void {
  const unit = settings.value === 'molecules' ? 'UMIs' : 'Reads';
  const marked = textFromStrings(settings.highlight?.map(normalForm) ?? []);
  const hasLists = Boolean(run.inputs.allow?.length || run.inputs.block?.length);
  const curesClusters = samples.some((sample) => sample.settings.clusterDistance > 0);
  const stages = {
    'Pass the filter': FILTER_REASONS,
    'Match the pattern': ['noPatternMatch', 'noFeature', 'noGroup'],
    ...(unit === 'UMIs' && { 'Pass UMI curing': ['sharedUmi', 'belowUmiMinReads'] }),
    'Reach the depth': ['belowMinCount'],
    ...(curesClusters && { 'Pass cluster curing': ['nearAbundantBarcode'] }),
  };
  const columns = ['Sample', 'Reads', 'Pass the filter', 'With a barcode', 'Tags', 'Cutoff', 'Barcodes'];
  const rows = samples.map(({ name, step: { value }, cutoff, tally }) => [
    name,
    value.reads,
    value.filteredReads,
    value.barcodeReads,
    value.tags,
    cutoff,
    tally.counts.length,
  ]);
  run.report(
    'Reads',
    facts({ Samples: samples.length, Barcodes: matrix.counts.length, [`${unit} counted`]: total(matrix.counts) }),
    fateCharts(samples, stages, hasLists ? 'Pass the lists' : 'Counted'),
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
    abundanceCharts(matrix, unit),
    curesClusters ? sizeChart(samples.map(familySizes)) : [],
    others.map((other) => pairPlot(run, first, other, unit, marked)),
  );
  run.report(
    'Cutoffs',
    samples.length > MAX_SINGLE_PLOTS ? `The first ${MAX_SINGLE_PLOTS} of ${samples.length} samples.` : [],
    samples.slice(0, MAX_SINGLE_PLOTS).map((sample) => singlePlot(sample, unit, marked)),
  );
}

/** Each kept barcode, with those that it removed. */
function familySizes({ fates, neighbours }: CuredSample): Sizes {
  const members = new Uint32Array(fates.length).fill(1);
  for (const id of neighbours.ids) if (id !== NONE) members[id]++;
  return addSizes(
    new Map(),
    members.filter((_, id) => fates[id] === KEPT),
  );
}

/** Barcodes as points, in the order of `ids`. The other arrays go by id. */
function byKind(ids: Uint32Array, [x, y]: Float64Array[], isMarked: Test, isKept: Test): Series[] {
  const kindOf = (id: number): string => (isMarked(id) ? 'highlighted' : isKept(id) ? 'kept' : 'removed');
  return ['kept', 'removed', 'highlighted'].flatMap((name) => {
    const own = take(
      ids,
      indicesWhere(ids.length, (at) => kindOf(ids[at]) === name),
    );
    return name === 'highlighted' && own.length === 0 ? [] : { name, x: take(x, own), y: take(y, own) };
  });
}

function singlePlot(sample: CuredSample, unit: string, marked: TextColumn): Block {
  const { uncut, fates } = sample;
  const order = ranked(uncut);
  const ranks = new Float64Array(invert(order)).map((rank) => rank + 1);
  const points = byKind(order, [ranks, uncut.counts], isAmong(uncut.sequences, marked), (id) => fates[id] === KEPT);
  const axes = { x: { label: 'Rank', log: true }, y: { label: unit, log: true } };
  const rules = [{ y: sample.cutoff, label: `cutoff ${sample.cutoff}` }];
  return scatter({ title: sample.name, ...axes, rules }, points);
}

function pairPlot(run: Run, a: CuredSample, b: CuredSample, unit: string, marked: TextColumn): Block {
  const both = tallyOf(run, `${a.name} against ${b.name}`, [a.uncut, b.uncut]);
  const isKept = new Uint8Array(both.counts.length);
  const counts = [a, b].map(({ uncut, fates }, side) => {
    const own = new Float64Array(isKept.length).fill(1);
    for (let id = 0; id < fates.length; id++) {
      own[both.ids[side][id]] += uncut.counts[id];
      if (fates[id] === KEPT) isKept[both.ids[side][id]] = 1;
    }
    return own;
  });
  const points = byKind(ranked(both), counts, isAmong(both.sequences, marked), (id) => isKept[id] === 1);
  const [x, y] = [a, b].map(({ name }) => ({ label: `${name}: ${unit} + 1`, log: true }));
  const rules = [
    { x: a.cutoff && a.cutoff + 1, label: 'cutoff' },
    { y: b.cutoff && b.cutoff + 1, label: 'cutoff' },
  ];
  return scatter({ title: `${a.name} against ${b.name}, before the cutoff`, x, y, rules }, points);
}
