import { textFromStrings } from '../../formats/columns/text-column.js';
import { countColumn } from '../../operations/results/result-columns.js';
import { take } from '../../sequences/arrays.js';
import { recordDropped, type Summary } from '../../summary.js';
import type { DraftFiles } from '../folder/files.js';
import type { Step } from '../folder/step.js';
import { type Stored, store } from '../folder/stored-arrays.js';
import type { Run } from '../run.js';
import { nameCells } from './cells.js';
import { pickedColumn, tableOfColumns } from './column-table.js';
import { type Correction, correctTags } from './correct-tags.js';
import { type CellLists, readCellLists } from './input/cell-lists.js';
import { extractTags, TAG_READS_FILE } from './input/extract-tags.js';
import { mexRows } from './input/mex-rows.js';
import { openTable, reading } from './input/open-table.js';
import type { InputFile, Plan } from './input/plan.js';
import { longRows, type TagRows, wideRows } from './input/table-rows.js';
import { LEFT_OUT } from './libraries.js';
import { countMolecules, type Matrix, settleTally } from './matrix.js';
import type { Settings } from './settings.js';
import { Tally } from './tally.js';

export const MATRIX_FILE = 'matrix.tsv';

export interface Counted extends Pick<Summary, 'rows' | 'count' | 'dropped'> {
  matrix: Stored<Matrix>;
  /** The libraries that have a tag or a whitelist, or were asked for. */
  used: number[];
  /** Entries that tag correction added to another. */
  mergedTags: number;
}

/** From the inputs to the matrix. Each BAM file is searched in a step of its own, which most settings leave alone. */
export async function matrixStep(run: Run, plan: Plan, settings: Settings): Promise<Step<Counted>> {
  const { files, libraries, sheet } = plan;
  let lists: Promise<CellLists> | undefined;
  const listsFor = (samples: string[]): Promise<CellLists> => {
    lists ??= readCellLists(run, samples, sheet);
    return lists;
  };
  const searches = files.some(({ layout }) => layout.kind === 'alignments');
  // A fault in the lists should show before a long search, and not after it.
  if (searches && files.every(({ layout }) => layout.sample === undefined)) {
    await listsFor([...new Set(files.map(({ sample }) => sample))]);
  }
  const extracted = new Map<InputFile, Step<{ withoutMotif: number }>>();
  for (const file of files.filter(({ layout }) => layout.kind === 'alignments')) {
    extracted.set(file, await extractStep(run, plan, file, settings, extracted.size + 1));
  }
  const { tagDistance, tagMethod, tagMetric } = settings;
  const correction = tagDistance > 0 ? { tagDistance, tagMethod, tagMetric } : undefined;
  const expected = [...new Set([...libraries.asked, ...plan.whitelist.libraries])];
  const inputs = files.map((file) => [extracted.get(file) ?? file.source, file.labels, file.sample, file.library]);
  const listed = [run.inputs.cellList, sheet.map(({ cells }) => [cells.sample, cells.cellList])];
  return run.step('matrix', [inputs, listed, libraries.names, expected, correction], async (draft) => {
    const tally = new Tally(run, libraries);
    const { summary } = tally;
    for (const file of files) {
      const step = extracted.get(file);
      await tally.addFile(file, tagRows(run, file, step));
      const { withoutMotif = 0 } = step?.value ?? {};
      summary.rows += withoutMotif;
      summary.count += withoutMotif;
      recordDropped(summary, 'noMotif', withoutMotif, withoutMotif);
    }
    const { matrix, mergedTags, unlisted } = await countTally(run, tally, listsFor, correction);
    const areRaw = ({ layout }: InputFile): boolean => layout.kind === 'alignments' || 'umi' in layout;
    if (unlisted.length > 0 && files.some(areRaw)) {
      run.warn(`${unlisted.join(', ')}: there is no --cell-list, so every barcode counts as a cell.`);
    }
    const used = libraries.names.flatMap((_, at) =>
      expected.includes(at) || matrix.tagLibraries.includes(at) ? at : [],
    );
    await writeMatrix(draft, matrix, libraries.names, used.length > 1);
    const { rows, count, dropped } = summary;
    return { rows, count, dropped, used, mergedTags, matrix: await store(draft, 'matrix', matrix) };
  });
}

function extractStep(
  run: Run,
  { libraries, whitelist }: Plan,
  file: InputFile,
  settings: Settings,
  number: number,
): Promise<Step<{ withoutMotif: number }>> {
  const choices = [
    file.library === undefined ? [] : [file.library],
    settings.library ? libraries.asked : [],
    [...libraries.asked, ...whitelist.libraries],
  ];
  const chosen = choices.find(({ length }) => length > 0);
  const names = libraries.names.filter(
    (_, library) => file.library !== LEFT_OUT && (chosen?.includes(library) ?? true),
  );
  const { strand, cell, umi } = settings;
  const motifs = names.map((name) => [name, libraries.patterns.get(name)]);
  return run.step(`extract-${number}`, [file.source, motifs, strand, cell, umi], async (draft) =>
    reading(await file.open(), (table) => extractTags(table, libraries, names, { strand, cell, umi }, draft)),
  );
}

async function* tagRows(
  run: Run,
  { source, labels, layout, open }: InputFile,
  extracted?: Step,
): AsyncGenerator<TagRows> {
  if (labels) yield* mexRows(run, source, labels);
  else if (layout.kind === 'long') yield* longRows(await open(), layout);
  else if (layout.kind === 'wide') yield* wideRows(await open(), layout);
  else if (extracted) {
    const table = await openTable(run, extracted.source(TAG_READS_FILE));
    for await (const rows of longRows(table, { kind: 'long', cell: 0, umi: 1, tag: 2, library: 3 })) {
      yield { ...rows, place: () => source.name };
    }
  }
}

async function countTally(
  run: Run,
  tally: Tally,
  listsFor: (samples: string[]) => Promise<CellLists>,
  correction?: Correction,
): Promise<{ matrix: Matrix; mergedTags: number; unlisted: string[] }> {
  const { molecules, unlisted, ...labels } = await settleTally(tally, listsFor);
  const { entries, entryOf } = countMolecules(molecules);
  const matrix = { ...labels, entries };
  if (correction && entries.cells.length > 0) {
    // Counted again, so that a UMI that was read with two spellings of its tag counts once.
    const tags = take(await correctTags(run, matrix, correction), entryOf);
    matrix.entries = countMolecules({ ...molecules, tags }).entries;
  }
  return { matrix, mergedTags: entries.cells.length - matrix.entries.cells.length, unlisted };
}

function writeMatrix(draft: DraftFiles, matrix: Matrix, libraries: string[], hasSeveral: boolean): Promise<number> {
  const { cells, tags, umis } = matrix.entries;
  const { samples, sampleOf } = matrix.cells;
  const table = tableOfColumns(cells.length, [
    pickedColumn('cell', nameCells(matrix.cells), (row) => cells[row]),
    pickedColumn('tag', matrix.tags, (row) => tags[row]),
    ['umis', (rows) => countColumn(take(umis, rows))],
    hasSeveral && pickedColumn('library', textFromStrings(libraries), (row) => matrix.tagLibraries[tags[row]]),
    samples.length > 1 && pickedColumn('sample', textFromStrings(samples), (row) => sampleOf[cells[row]]),
  ]);
  return draft.writeTable(MATRIX_FILE, table);
}
