import { basename } from 'node:path';
import { folderOfFile, sampleOfFile } from '../../formats/reads/file-names.js';
import type { Source } from '../../formats/source.js';
import { suggest } from '../../operations/options/suggest.js';
import { holdsAlignments } from '../cells/holds-alignments.js';
import { Faults } from '../faults.js';
import { fileNames } from '../file-names.js';
import type { Run } from '../run.js';
import type { OwnSettings, SampleRow } from './sheet-rows.js';
import { readSampleRows } from './sheet-rows.js';

const BARCODE_NAME = /(?<![a-z])(?:barcode\d+|unclassified)(?![a-z\d])/i;
/** How the sequencer names the many files of one run. */
const RUN_CHUNK = /_(?:pass|fail)_|^(?:fastq|bam)_runid_/;

export interface Sample {
  name: string;
  /** The name of its folder among the outputs. */
  folder: string;
  sources: Source[];
  isAligned: boolean;
  /** Where a sheet last spoke of it, and what the sheets said. */
  place: string;
  own: OwnSettings;
}

/** Sorts the inputs into samples by their barcode, or else their folder, and lets the sheets name, pool and pick them. */
export async function findSamples(run: Run): Promise<Sample[]> {
  const faults = new Faults();
  const rows = await readSampleRows(run, faults);
  faults.throwIfAny();
  const sources = run.inputs.input;
  const groups = groupNames(sources);
  const isPicking = rows.some(({ barcode }) => barcode !== '');
  const hasBarcodes = groups.some((group) => /^barcode\d/i.test(group));
  const samples = new Map<string, Omit<Sample, 'folder'>>();
  const [skipped, used] = [new Set<string>(), new Set<SampleRow>()];
  for (const [index, source] of sources.entries()) {
    const names = [folderOf(source), basename(source.name), stemOf(source)];
    const isNamed = (text: string): boolean => names.includes(text) || barcodeKey(text) === barcodeKey(groups[index]);
    const matching = rows.filter(({ barcode, name }) => isNamed(isPicking ? barcode : name));
    const other = matching.find(({ name }) => name !== matching[0].name);
    if (other) faults.add(other.place, `"${groups[index]}" already belongs to "${matching[0].name}". Keep one row.`);
    if (matching.length === 0 && (isPicking || (hasBarcodes && /^unclassified$/i.test(groups[index])))) {
      skipped.add(groups[index]);
      continue;
    }
    const name = matching[0]?.name ?? groups[index];
    const isAligned = await holdsAlignments(source, run);
    const sample = samples.get(name) ?? { name, sources: [], isAligned, place: '', own: {} };
    samples.set(name, sample);
    sample.sources.push(source);
    if (sample.isAligned !== isAligned)
      faults.add(source.name, `the sample "${name}" has both aligned and unaligned files. Give one kind.`);
    for (const row of rows.filter((one) => matching.includes(one) || (one.barcode === '' && one.name === name))) {
      used.add(row);
      Object.assign(sample, { place: row.place, own: { ...sample.own, ...row.own } });
    }
  }
  for (const { place, barcode, name } of rows.filter((row) => !used.has(row))) {
    // Numbered barcodes are all near each other, and none is a misspelling of another.
    const hint = /^barcode\d+$/.test(barcodeKey(barcode)) ? '' : suggest(barcode || name, groups);
    const cause = `no input is called "${barcode || name}".${hint}`;
    // A barcode without reads, as of a negative control, has no folder.
    if (used.size > 0 && barcode !== '') run.warn(`${place}: ${cause} The row was left out.`);
    else faults.add(place, `${cause} Give its files, or remove the row.`);
  }
  faults.throwIfAny();
  if (skipped.size > 0) run.warn(`Not read, since no sample sheet names them: ${[...skipped].join(', ')}.`);
  for (const { name, sources: own, place } of samples.values()) {
    if (place === '' && !BARCODE_NAME.test(name) && own.length > 1 && !own.every((one) => RUN_CHUNK.test(stemOf(one))))
      run.warn(
        `The ${own.length} files of "${name}" were taken for one sample. To keep them apart, name each in --samples.`,
      );
  }
  const folders = fileNames(samples.keys());
  return [...samples.values()].map((sample) => ({ ...sample, folder: folders.get(sample.name) ?? '' }));
}

/** For each input: the barcode in its path, else its folder. A lone file has its own name. */
function groupNames(sources: Source[]): string[] {
  const folders = sources.map(folderOf);
  return sources.map((source, index) => {
    const folder = folders[index];
    const barcode = BARCODE_NAME.exec(folder)?.[0] ?? BARCODE_NAME.exec(stemOf(source))?.[0];
    return barcode ?? (sources.length === 1 ? stemOf(source) : folder === '.' ? 'sample' : folder);
  });
}

const stemOf = ({ name }: Source): string => sampleOfFile(name, false);
const folderOf = ({ name }: Source): string => folderOfFile(name);

/** `barcode01`, `BC01`, `NB1` and `1` are one barcode. */
function barcodeKey(name: string): string {
  return name.toLowerCase().replace(/^(?:barcode|bc|nb)?0*(\d+)$/, 'barcode$1');
}
