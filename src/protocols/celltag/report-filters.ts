import { histogram } from '../../report/bar-charts.js';
import { readFunnel } from '../../report/common-charts.js';
import { indicesWhere, take } from '../../sequences/arrays.js';
import { total } from '../bulk/sequence-counts.js';
import type { Run } from '../run.js';
import type { Clones } from './clones/clones.js';
import type { Filtered } from './clones/filter-cells.js';
import type { Matrix } from './matrix.js';
import type { Settings } from './settings.js';

function atLeast(least: number, values: Uint32Array | Int32Array): number {
  let count = 0;
  for (let at = 0; at < values.length; at++) if (values[at] >= least) count++;
  return count;
}

/** A section for each library, on what its filters left, and warnings where that is suspiciously little. */
export function reportFilters(
  run: Run,
  clones: Clones,
  { entries, tagLibraries }: Matrix,
  filtered: Filtered[],
  used: number[],
  { minUmis, minTags, maxTags }: Settings,
): void {
  for (const [at, { library, cloneOf }] of clones.libraries.entries()) {
    const { seen, present, listed, kept } = filtered[at];
    if (total(seen) === 0) {
      if (entries.cells.length > 0) run.warn(`No cell has a tag of ${library}.`);
      continue;
    }
    if (total(listed) < total(present) / 2) {
      const share = `only ${total(listed)} of the ${total(present)} tags present in cells are in the whitelist`;
      run.warn(`${library}: ${share}. Check that the list and the tags are of the same library.`);
    } else if (total(present) === 0) {
      run.warn(`${library}: no tag has ${minUmis} UMIs in a cell. For a matrix of 0 and 1, set --min-umis 1.`);
    } else if (kept.length === 0) {
      run.warn(`${library}: no cell has ${minTags} to ${maxTags} tags. See --min-tags and --max-tags.`);
    }
    const funnel = readFunnel(
      [
        { name: 'With a tag', value: atLeast(1, seen) },
        { name: `With ${minUmis} UMIs of a tag`, value: atLeast(1, present) },
        { name: 'With a listed tag', value: atLeast(1, listed) },
        { name: `With ${minTags} to ${maxTags} such tags`, value: kept.length },
        { name: 'In a clone', value: atLeast(0, cloneOf) },
      ],
      'Cells',
    );
    const umis = take(
      entries.umis,
      indicesWhere(entries.tags.length, (entry) => tagLibraries[entries.tags[entry]] === used[at]),
    );
    run.report(
      `Filters of ${library}`,
      funnel,
      histogram({ title: 'UMIs of a tag in a cell', x: { label: 'UMIs', log: true }, y: 'Tags in cells' }, umis),
      histogram(
        { title: 'Tags per cell', caption: 'After the UMI cutoff and the whitelist.', x: 'Tags', y: 'Cells' },
        take(
          listed,
          indicesWhere(seen.length, (cell) => seen[cell] > 0),
        ),
      ),
    );
  }
}
