import { HamtileError } from '../../errors.js';
import { textFromStrings } from '../../formats/columns/text-column.js';
import { load } from '../folder/stored-arrays.js';
import type { Run } from '../run.js';
import { nameCells } from './cells.js';
import { callClones } from './clones/call-clones.js';
import type { Clones } from './clones/clones.js';
import { type Filtered, filterCells, listedTags } from './clones/filter-cells.js';
import type { Plan } from './input/plan.js';
import { MATRIX_FILE, matrixStep } from './matrix-step.js';
import { reportFilters } from './report-filters.js';
import type { Settings } from './settings.js';
import { writeFiltered } from './write-clones.js';

/** Counts, filters and calls. Clone numbers run on from one library to the next, so that each names one clone. */
export async function callFromTags(run: Run, plan: Plan, settings: Settings): Promise<Clones> {
  const step = await matrixStep(run, plan, settings);
  const { rows, count, dropped, used, mergedTags } = step.value;
  await run.publish(step, MATRIX_FILE);
  const matrix = await load(step, step.value.matrix);
  const { whitelist, libraries } = plan;
  const isListed = listedTags(matrix, whitelist);
  if (!run.inputs.whitelist?.length) run.warn('There is no --whitelist, so every tag is kept.');

  const clones: Clones = { cells: matrix.cells, names: nameCells(matrix.cells), libraries: [] };
  const filtered: Filtered[] = [];
  let numbered = 0;
  for (const index of used) {
    const library = libraries.names[index];
    if (run.inputs.whitelist?.length && !whitelist.libraries.has(index) && matrix.tagLibraries.includes(index)) {
      const way = `Give one with ${library} in its name, or choose the libraries with --library.`;
      throw new HamtileError('usage', `There are tags of ${library}, and no whitelist for it. ${way}`);
    }
    const left = filterCells(matrix, index, isListed, settings);
    const cloneOf = await callClones(matrix, left, settings, run.context);
    const length = cloneOf.reduce((most, clone) => Math.max(most, clone), -1) + 1;
    clones.libraries.push({
      library,
      cloneOf,
      labels: textFromStrings(Array.from({ length }, () => String(++numbered))),
    });
    filtered.push(left);
  }
  if (matrix.entries.cells.length === 0) {
    run.warn('No cell has a tag. Check the library or its motif and, for a BAM file, --strand.');
  }
  await writeFiltered(run, clones, matrix, filtered, settings);
  Object.assign(run.summary, { rows, count, dropped }, settings.tagDistance > 0 && { mergedTags });
  reportFilters(run, clones, matrix, filtered, used, settings);
  return clones;
}
