import { cluster } from '../../operations/cluster.js';
import { countColumn, numberColumn } from '../../operations/results/result-columns.js';
import { take } from '../../sequences/arrays.js';
import type { Run } from '../run.js';
import { asSource } from '../tables.js';
import { pickedColumn, tableOfColumns } from './column-table.js';
import type { Matrix } from './matrix.js';
import type { Settings } from './settings.js';

export type Correction = Pick<Settings, 'tagDistance' | 'tagMethod' | 'tagMetric'>;

/** The tag that each entry becomes: its cluster's representative among the tags of the same cell and library. */
export async function correctTags(run: Run, matrix: Matrix, settings: Correction): Promise<Uint32Array> {
  const { cells, tags, umis } = matrix.entries;
  const { tagLibraries } = matrix;
  // The entries of a cell and library lie together, and their group is the place of the first.
  const groups = new Uint32Array(cells.length);
  for (let at = 1; at < groups.length; at++) {
    const goesOn = cells[at] === cells[at - 1] && tagLibraries[tags[at]] === tagLibraries[tags[at - 1]];
    groups[at] = goesOn ? groups[at - 1] : at;
  }
  const table = tableOfColumns(cells.length, [
    ['group', (rows) => numberColumn(take(groups, rows))],
    pickedColumn('tag', matrix.tags, (row) => tags[row]),
    ['umis', (rows) => countColumn(take(umis, rows))],
  ]);
  const { schema, batches } = await run.operate(cluster, [asSource('the tags', table)], {
    column: 'tag',
    countColumn: 'umis',
    groupBy: ['group'],
    view: 'rows',
    distance: settings.tagDistance,
    method: settings.tagMethod,
    metric: settings.tagMetric,
  });
  const [clusterAt, distanceAt] = ['cluster', 'distance'].map((name) => schema.names.indexOf(name));
  const clusters = new Uint32Array(cells.length);
  const representatives = new Uint32Array(cells.length);
  let entry = 0;
  for await (const { data, numRows } of batches) {
    const [numbers, distances] = [data.children[clusterAt].values, data.children[distanceAt].values];
    for (let row = 0; row < numRows; row++, entry++) {
      clusters[entry] = numbers[row];
      if (distances[row] === 0) representatives[numbers[row]] = tags[entry];
    }
  }
  return take(representatives, clusters);
}
