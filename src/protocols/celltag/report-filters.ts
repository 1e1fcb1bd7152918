import { histogram } from '../../report/bar-charts.js';
import { readFunnel } from '../../report/common-charts.js';
import type { Run } from '../run.js';
import type { Clones } from './clones/clones.js';
import type { Filtered } from './clones/filter-cells.js';
import type { Matrix } from './matrix.js';
import type { Settings } from './settings.js';

const total = (values: Uint32Array): number => values.reduce((sum, value) => sum + value, 0);

function atLeast(least: number, values: Uint32Array | Int32Array): number {
  let count = 0;
  for (const value of values) if (value >= least) count++;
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
    const umis = entries.umis.filter((_, entry) => tagLibraries[entries.tags[entry]] === used[at]);
    run.report(
      `Filters of ${library}`,
      funnel,
      histogram({ title: 'UMIs of a tag in a cell', x: { label: 'UMIs', log: true }, y: 'Tags in cells' }, umis),
      histogram(
        { title: 'Tags per cell', caption: 'After the UMI cutoff and the whitelist.', x: 'Tags', y: 'Cells' },
        listed.filter((_, cell) => seen[cell] > 0),
      ),
    );
  }
}
