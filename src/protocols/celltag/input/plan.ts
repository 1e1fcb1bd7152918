import type { StartedTable } from '../../../formats/read-tables.js';
import type { Source } from '../../../formats/source.js';
import { Faults } from '../../faults.js';
import type { Run } from '../../run.js';
import { readSheet } from '../../sheet.js';
import { LEFT_OUT, type Libraries } from '../libraries.js';
import { findLayout, type Layout } from './layout.js';
import { findMexLabels, type MexLabels } from './mex-rows.js';
import { canReopen, openWithHeader } from './open-table.js';
import { assignSamples, SHEET_COLUMNS, type Sheet } from './samples.js';
import { readWhitelists, type Whitelist } from './whitelist.js';

export interface InputFile {
  source: Source;
  labels?: MexLabels;
  layout: Layout;
  /** These hold for rows that do not name their own. */
  sample: string;
  library?: number;
  /** Called at most once. */
  open(): Promise<StartedTable>;
}

export interface Plan {
  files: InputFile[];
  sheet: Sheet;
  libraries: Libraries;
  whitelist: Whitelist;
}

/** Finds what each file holds and whose it is, from its first rows. Pipes stay open, and are added to `opened`. */
export async function planInputs(run: Run, libraries: Libraries, opened: StartedTable[]): Promise<Plan> {
  const { input, whitelist: lists = [], samples: sheets = [] } = run.inputs;
  const labels = new Map(input.map((source) => [source, findMexLabels(source, input)]));
  const labelFiles = new Set([...labels.values()].flatMap((found) => Object.values(found ?? {})));
  const sources = input.filter((source) => !labelFiles.has(source));
  const faults = new Faults();
  const sheet = await readSheet(run, sheets, { columns: SHEET_COLUMNS }, faults);
  const owners = assignSamples(sources, sheet, libraries, faults);
  faults.throwIfAny();

  const files: InputFile[] = [];
  for (const [index, source] of sources.entries()) {
    const table = labels.get(source) ? undefined : await openWithHeader(run, source);
    if (table) opened.push(table);
    const layout: Layout = table ? findLayout(table, libraries) : { kind: 'mex' };
    if (canReopen(source)) await table?.close();
    const open = async (): Promise<StartedTable> => (table && !canReopen(source) ? table : openWithHeader(run, source));
    const { sample, library = layout.kind === 'alignments' ? undefined : libraries.inPath(source.name) } =
      owners[index];
    files.push({ source, labels: labels.get(source), layout, sample, library, open });
  }
  checkSamples(run, files, sheet);

  const { asked } = libraries;
  const listLibraries = lists.map(({ name }) => libraries.inPath(name));
  if (asked.length === lists.length && listLibraries.includes(undefined)) {
    const free = asked.filter((library) => !listLibraries.includes(library));
    for (const index of lists.keys()) listLibraries[index] ??= free.shift();
  }
  const named = new Set([...listLibraries, ...files.map(({ library }) => library)].flatMap((one) => one ?? []));
  const candidates = asked.length > 0 ? asked : named.size > 0 ? [...named] : [0];
  const only = candidates.length === 1 ? candidates[0] : undefined;
  // With one file and one library asked for, a `v2` in the file's name is more likely a version of the file.
  const settled = ({ name }: Source, library: number | undefined, isAlone: boolean): number | undefined => {
    if (library !== LEFT_OUT || !isAlone || only === undefined) return library ?? only;
    run.warn(`${name} is named after another library, and was read as ${libraries.names[only]}. Check --library.`);
    return only;
  };
  for (const file of files)
    if (file.layout.kind !== 'alignments') file.library = settled(file.source, file.library, files.length === 1);
  const ofLists = listLibraries.map((library, index) => settled(lists[index], library, lists.length === 1));
  return { files, sheet, libraries, whitelist: await readWhitelists(run, libraries, ofLists) };
}

function checkSamples(run: Run, files: InputFile[], sheet: Sheet): void {
  const faults = new Faults();
  const kinds = new Set(files.map(({ layout }) => layout.kind === 'clones'));
  if (kinds.size > 1) faults.add('', 'Some inputs hold clones and others tags. Give one kind or the other.');
  const unsplit = files.filter(({ layout }) => layout.sample === undefined);
  for (const [index, { source, sample, library }] of unsplit.entries()) {
    if (sheet.length > 0 && !sheet.some(({ cells }) => cells.sample === sample)) {
      faults.add(source.name, 'the sheet has no row for this file. Add one, or leave the file out.');
    }
    const twin = unsplit.slice(0, index).find((other) => other.sample === sample && other.library === library);
    if (twin && sheet.length === 0) {
      run.warn(
        `${twin.source.name} and ${source.name} were pooled as the sample "${sample}". --samples can part them.`,
      );
    }
  }
  for (const { place, cells } of unsplit.length === files.length ? sheet : []) {
    if (!files.some(({ sample }) => sample === cells.sample)) {
      faults.add(place, `no input is of the sample "${cells.sample}". Name its file in a column "file".`);
    }
  }
  faults.throwIfAny();
}
