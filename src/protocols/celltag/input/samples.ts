import { sampleOfFile } from '../../../formats/reads/file-names.js';
import type { Source } from '../../../formats/source.js';
import { suggest } from '../../../operations/options/suggest.js';
import { lastPart } from '../../bulk/samples.js';
import type { Faults } from '../../faults.js';
import type { SheetRow } from '../../sheet.js';
import type { Libraries } from '../libraries.js';

export const SHEET_COLUMNS = {
  sample: { names: ['sample', 'sample id', 'sample name', 'name'], required: 'cells' },
  file: { names: ['file', 'files', 'bam', 'input'] },
  library: { names: ['library', 'celltag version'] },
  cellList: { names: ['cell list', 'barcodes'] },
} as const;

export type Sheet = SheetRow<keyof typeof SHEET_COLUMNS>[];

/** Names that tell what a file is, and not whose. */
const STANDARD_NAME =
  /^(outs|count|(raw|filtered)_(feature|gene)_bc_matri(x|ces)|possorted_genome_bam|sample_alignments)$/;
const KIND_WORD = /^(matrix|mtx|gz|molecules|celltags?|parsed|clones)$/i;

/** The files that a sheet's cell stands for: those whose path ends with it or passes through it, or else of its name. */
export function filesCalled<File extends { name: string }>(given: string, files: File[]): File[] {
  const framed = (path: string): string =>
    `/${path
      .split(/[/\\]/)
      .filter((part) => part !== '.' && part !== '')
      .join('/')}/`;
  const byPath = files.filter(({ name }) => framed(name).includes(framed(given)));
  if (byPath.length > 0) return byPath;
  return files.filter(({ name }) => framed(given).endsWith(framed(name)) || sampleOfFile(name, false) === given);
}

/** The sample of each file, and its library where the sheet gives one. */
export function assignSamples(
  files: Source[],
  sheet: Sheet,
  libraries: Libraries,
  faults: Faults,
): { sample: string; library?: number }[] {
  const names = namesFromPaths(files, libraries);
  const rowOfFile = new Map<Source, Sheet[number]>();
  for (const row of sheet) {
    const { sample, file, library } = row.cells;
    const own = file === '' ? files.filter((_, index) => names[index] === sample) : filesCalled(file, files);
    if (file !== '' && own.length === 0) {
      const near = suggest(
        file,
        files.map(({ name }) => lastPart(name)),
      );
      faults.add(row.place, `no input is called "${file}".${near} Give the file, or remove the row.`);
    }
    if (library !== '' && libraries.find(library) === undefined) {
      faults.add(
        row.place,
        `there is no library "${library}". Use ${libraries.names.join(', ')}, or add it to --library.`,
      );
    }
    for (const source of own) {
      const first = rowOfFile.get(source) ?? row;
      if (first !== row)
        faults.add(row.place, `${source.name} is also in ${first.place}. Give each file one row, with its folder.`);
      rowOfFile.set(source, first);
    }
  }
  return files.map((source, index) => {
    const cells = rowOfFile.get(source)?.cells;
    if (files.findIndex(({ name }) => name === source.name) < index) {
      faults.add(
        source.name,
        'two inputs have this name, so their samples cannot be told apart. Rename or remove one.',
      );
    }
    return { sample: cells?.sample ?? names[index], library: libraries.find(cells?.library ?? '') };
  });
}

/**
 * Files are of one sample where their paths differ only in the library, the lane and words such as `matrix`. The name
 * is the rest of the file's, after as many folders as it takes to tell the samples apart.
 */
function namesFromPaths(files: Source[], libraries: Libraries): string[] {
  // A BAM file holds all libraries, so the `v2` and `v3` in two names tell of different samples.
  const isFiller = (word: string, path: string): boolean =>
    KIND_WORD.test(word) || (libraries.inWord(word) !== undefined && !/\.[bs]am$/i.test(path));
  const bare = (part: string, path: string): string =>
    part
      .replace(/[^\p{L}\p{N}]*([\p{L}\p{N}]+)/gu, (all, word) => (isFiller(word, path) ? '' : all))
      .replace(/^[^\p{L}\p{N}]+/u, '');
  const paths = files.map(({ name }) =>
    [...name.split(/[/\\]/).slice(0, -1), sampleOfFile(name, false)]
      .map((part, index, { length }) => (STANDARD_NAME.test(part) ? '' : index >= length - 2 ? bare(part, name) : part))
      .filter((part) => !/^\.*$/.test(part)),
  );
  const samples = new Set(paths.map((path) => path.join('/'))).size;
  const deepest = Math.max(1, ...paths.map(({ length }) => length));
  for (let depth = 1; depth <= deepest; depth++) {
    const names = paths.map((path) => path.slice(-depth).join('_') || 'sample');
    if (new Set(names).size === samples) return names;
  }
  return paths.map((path) => path.join('/') || 'sample');
}
