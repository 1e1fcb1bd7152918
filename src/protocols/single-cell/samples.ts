import { basename } from 'node:path';
import { labelFile, sampleOfFile } from '../../formats/reads/file-names.js';
import type { Source } from '../../formats/source.js';
import { suggest } from '../../operations/options/suggest.js';
import { Extraction } from '../../reads/extraction.js';
import { holdsAlignments } from '../cells/holds-alignments.js';
import { Faults } from '../faults.js';
import { fileNames } from '../file-names.js';
import type { Run } from '../run.js';
import { readSheet } from '../sheet.js';
import type { Layout } from './presets.js';
import type { Settings } from './settings.js';

export interface Sample {
  name: string;
  /** The name of its folder. */
  folder: string;
  sources: Source[];
  isAligned: boolean;
  expectedCells?: number;
}

const COLUMNS = {
  name: { names: ['sample', 'sample id', 'sample name', 'experiment', 'name'], required: 'cells' },
  file: { names: ['file', 'files', 'prefix', 'fastq'] },
  expectedCells: { names: ['expected cells', 'expect cells'], kind: 'integer' },
} as const;

/** Barcodes name cells only within a sample, so files are pooled only where their names or the sheet say so. */
export async function findSamples(run: Run, settings: Settings, layout: Layout): Promise<Sample[]> {
  const sources = run.inputs.input;
  const aligned = new Set<Source>();
  for (const source of sources) if (await holdsAlignments(source, run)) aligned.add(source);
  // Mates that are told apart only by their order, or whose names say nothing, cannot be sorted into samples.
  const reads = sources.filter((source) => !aligned.has(source));
  const filesPerLane = settings.mates === 'interleaved' ? 1 : readsWanted(layout);
  const isNamed = filesPerLane === 1 || (settings.mates !== 'ordered' && reads.every(({ name }) => labelFile(name)));
  if (!isNamed && reads.length > filesPerLane) {
    run.warn('All the reads were taken for one sample. To keep several apart, name the files SAMPLE_R1 and SAMPLE_R2.');
  }
  const hasMates = (source: Source): boolean => filesPerLane > 1 && !aligned.has(source);
  const stemOf = (source: Source): string =>
    sampleOfFile((isNamed || aligned.has(source) ? source : reads[0]).name, hasMates(source));
  const faults = new Faults();
  const rows = await readSheet(run, run.inputs.samples ?? [], { columns: COLUMNS }, faults);
  const fileOf = ({ cells }: (typeof rows)[number]): string => basename(cells.file) || cells.name;
  const used = new Set<unknown>();
  const samples = new Map<string, Omit<Sample, 'folder'>>();
  for (const source of sources) {
    const stem = stemOf(source);
    const matching = rows.filter((row) => fileOf(row) === stem || sampleOfFile(fileOf(row), hasMates(source)) === stem);
    for (const row of matching) used.add(row);
    if (rows.length > 0 && matching.length === 0)
      faults.add(source.name, `the sheet has no row for "${stem}". Add one, or leave the file out.`);
    const other = matching.find(({ cells }) => cells.name !== matching[0].cells.name);
    if (other)
      faults.add(other.place, `the files of "${stem}" already belong to "${matching[0].cells.name}". Keep one row.`);
    const name = matching[0]?.cells.name ?? stem;
    const expectedCells = Math.max(0, Number(matching[0]?.cells.expectedCells ?? 0)) || settings.expectedCells;
    const sample = samples.get(name) ?? { name, sources: [], isAligned: aligned.has(source), expectedCells };
    samples.set(name, sample);
    if (sample.sources.push(source) > 1 && (sample.isAligned || aligned.has(source))) {
      faults.add(
        source.name,
        `the sample "${name}" has another file. Join aligned files with samtools merge, or rename one.`,
      );
    }
  }
  for (const row of rows.filter((one) => !used.has(one))) {
    faults.add(
      row.place,
      `no input is called "${fileOf(row)}".${suggest(fileOf(row), sources.map(stemOf))} Give its files, or remove the row.`,
    );
  }
  faults.throwIfAny();
  const folders = fileNames(samples.keys());
  return [...samples.values()].map((sample) => ({ ...sample, folder: folders.get(sample.name) ?? '' }));
}

/** A layout that is not valid is refused here, before the genome is indexed. */
function readsWanted(layout: Layout): number {
  return Math.max(new Extraction(layout, false).readsWanted, Number(layout.cdnaRead?.slice(1) ?? 1));
}
