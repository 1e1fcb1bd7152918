import { EngineRun } from '../../operations/engine/engine-run.js';
import { resourceOptions } from '../../operations/options/engine-options.js';
import { indicesWhere, range } from '../../sequences/arrays.js';
import type { DraftFiles } from '../folder/files.js';
import type { Step } from '../folder/step.js';
import { load, type Stored, store } from '../folder/stored-arrays.js';
import type { Run } from '../run.js';
import { type BarcodeTable, tabulate } from './barcode-table.js';
import { Classifier, REASONS } from './classify.js';
import { collapse } from './collapse.js';
import { type CountedSequences, countSequences } from './count-sequences.js';
import type { ReadSource } from './file-pairs.js';
import { barcodeRows, collapseMap } from './outputs.js';
import { BYTES_PER_ROW, type ReadTable } from './read-table.js';
import type { Sample } from './samples.js';
import type { Settings } from './settings.js';

const STRAY_INDEXES_SHOWN = 10;

/** The settings that only the stages after collapsing read, so that changing one leaves that step alone. */
const LATER_SETTINGS = /^((inj|target)Min|useTarget|requireInjection|includeInjection|includeControls)/;

export function countStep(run: Run, sources: ReadSource[], settings: Settings): Promise<Step<CountedSequences>> {
  const { r1Start, r1End, r2Start, r2End } = settings;
  const window = { r1Start, r1End, r2Start, r2End };
  return run.step('reads', [sources.map(({ pairs }) => pairs), window], (files) =>
    countSequences(run, sources, window, files),
  );
}

export interface Collapsed {
  table: Stored<ReadTable>;
  dropped: Record<(typeof REASONS)[number], { rows: number; reads: number }>;
  shoulders: { counts: number[]; weights: number[] }[];
  strayIndexes: [string, number][];
  componentSizes: [number, number][];
  outread: number;
}

/** Filters and splits the sequences, makes the read table and collapses its barcodes. `allowed` is by source. */
export function collapseStep(
  run: Run,
  counted: Step<CountedSequences>,
  allowed: boolean[][],
  samples: Sample[],
  settings: Settings,
): Promise<Step<Collapsed>> {
  const needs = [
    counted,
    allowed,
    samples.map(({ label, ssi, site, brain, region, ourtube }) => [label, ssi, site, brain, region, ourtube]),
    Object.entries(settings).filter(([key]) => !LATER_SETTINGS.test(key) && !(key in resourceOptions)),
  ];
  return run.step('collapse', needs, async (files) => {
    const { budget, search } = await EngineRun.start('mapseq', run.resources, run.context);
    const sequences = counted.value.parts.reduce((sum, { size }) => sum + size, 0);
    budget.require(BYTES_PER_ROW * sequences, 'The read table');
    const classifier = new Classifier(sequences, samples, settings);
    for (const { source, set } of counted.value.parts) classifier.add(await load(counted, set), allowed[source]);
    const anomalies = tabulate(
      classifier.anomalies.finish(),
      samples.map(() => 0),
    );
    await writeRows(files, 'anomalies.tsv', anomalies, samples);

    const table = classifier.table.finish();
    const collapsed = await collapse(table, samples, settings.maxMismatch, search);
    await files.writeTable('collapse_map.tsv', collapseMap(table.barcodes, collapsed));
    const { kind, name } = await search.device();
    run.note({ warnings: [], inputs: [], device: { kind, name, ...search.usage } });
    const { droppedRows: rows, droppedReads: reads } = classifier;
    const dropped = Object.fromEntries(REASONS.map((reason, at) => [reason, { rows: rows[at], reads: reads[at] }]));
    return {
      table: await store(files, 'rows', table),
      dropped: dropped as Collapsed['dropped'],
      shoulders: classifier.shoulders(),
      strayIndexes: classifier.strayIndexes(STRAY_INDEXES_SHOWN),
      componentSizes: [...collapsed.sizes],
      outread: collapsed.outread,
    };
  });
}

export function barcodeStep(
  run: Run,
  collapsed: Step<Collapsed>,
  samples: Sample[],
  { targetMinReads, injMinReads }: Settings,
): Promise<Step<Stored<BarcodeTable>>> {
  const minReads = samples.map(({ kind, minReads }) =>
    kind ? Math.max(minReads, kind === 'target' ? targetMinReads : injMinReads) : Infinity,
  );
  return run.step('vbctable', [collapsed, minReads], async (files) => {
    const table = tabulate(await load(collapsed, collapsed.value.table), minReads);
    await writeRows(files, 'vbctable.tsv', table, samples);
    await writeRows(
      files,
      'controls.tsv',
      table,
      samples,
      indicesWhere(table.size, (row) => samples[table.sample[row]].isControl),
    );
    return store(files, 'table', table);
  });
}

function writeRows(
  files: DraftFiles,
  name: string,
  table: BarcodeTable,
  samples: Sample[],
  rows = range(table.size),
): Promise<number> {
  return files.writeTable(name, barcodeRows(table, samples, [{ rows }]));
}
