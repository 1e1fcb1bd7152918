import { sampleOfFile } from '../../formats/reads/file-names.js';
import type { Source } from '../../formats/source.js';
import { suggest } from '../../operations/options/suggest.js';
import type { Faults } from '../faults.js';
import type { Run } from '../run.js';
import { readSheet, type SheetColumn, type SheetRow } from '../sheet.js';

export interface FileSample<Key extends string = never> {
  name: string;
  sources: Source[];
  /** Its first row in the sheet. */
  row?: SheetRow<Key | keyof typeof COLUMNS>;
}

const COLUMNS = {
  name: { names: ['sample', 'sample name', 'sample id', 'name'], required: 'cells' },
  file: { names: ['file', 'file name', 'fastq'] },
} as const;

export const samplesInput = {
  samples: { description: "A sheet with each file's sample. By default, files name their samples.", required: false },
};

export function lastPart(path: string): string {
  return path.split(/[/\\]/).at(-1) ?? path;
}

/**
 * Sorts the input files into samples, in the order of the sheet. A row names a file, or what the lanes of a sample are
 * called without the sequencer's marks. Without a sheet, that is the sample's name.
 */
export async function samplesOfFiles<Key extends string = never>(
  run: Run,
  columns: Record<Key, SheetColumn>,
  faults: Faults,
  stemOf = (path: string): string => sampleOfFile(path, false),
): Promise<FileSample<Key>[]> {
  const sheets = run.inputs.samples ?? [];
  const rows = await readSheet<Key | keyof typeof COLUMNS>(
    run,
    sheets,
    { columns: { ...COLUMNS, ...columns } },
    faults,
  );
  const samples = new Map<string, FileSample<Key>>();
  for (const row of rows) {
    const { name } = row.cells;
    if (!samples.has(name)) samples.set(name, { name, sources: [], row });
  }
  const fileOf = ({ cells }: (typeof rows)[number]): string => (cells.file || cells.name).replaceAll('\\', '/');
  const unused = new Set(rows);
  for (const source of run.inputs.input) {
    const stem = stemOf(source.name);
    const named = rows.filter((row) => `/${source.name.replaceAll('\\', '/')}`.endsWith(`/${fileOf(row)}`));
    const alike = rows.filter((row) => lastPart(fileOf(row)) === lastPart(source.name));
    const matching = [named, alike].find(({ length }) => length > 0) ?? rows.filter((row) => fileOf(row) === stem);
    for (const row of matching) unused.delete(row);
    if (rows.length > 0 && matching.length === 0) {
      faults.add(source.name, 'the sheet has no row for this file. Add one, or leave the file out.');
      continue;
    }
    const name = matching[0]?.cells.name ?? stem;
    for (const other of matching.filter(({ cells }) => cells.name !== name)) {
      faults.add(other.place, `${source.name} already belongs to "${name}". Keep one row.`);
    }
    if (!samples.has(name)) samples.set(name, { name, sources: [] });
    samples.get(name)?.sources.push(source);
  }
  const files = run.inputs.input.map(({ name }) => lastPart(name));
  for (const row of [...unused].filter(fileOf)) {
    const file = fileOf(row);
    faults.add(row.place, `no input is called "${file}".${suggest(file, files)} Give the file, or remove the row.`);
  }
  for (const { name, sources } of sheets.length === 0 ? samples.values() : []) {
    const other = sources.find((source) => libraryOf(source) !== libraryOf(sources[0]));
    if (other)
      run.warn(`${sources[0].name} and ${other.name} were pooled as the sample "${name}". --samples can part them.`);
  }
  return [...samples.values()];
}

/** The folder, and the sequencer's number for the sample. Lanes and mates agree in both. */
function libraryOf({ name }: Source): string {
  return name.slice(0, -lastPart(name).length) + (/_S\d+_/.exec(lastPart(name))?.[0] ?? '');
}
