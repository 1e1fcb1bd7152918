import { concatenateText } from '../../formats/columns/cast.js';
import { rowCountOf, textFromStrings, utf8Data } from '../../formats/columns/text-column.js';
import { joinSpans, spansOf } from '../../formats/reads/spans.js';
import type { TextColumn } from '../../sequences/rows.js';
import type { Run } from '../run.js';
import type { Clones } from './clones/clones.js';
import { type Column, pickedColumn, tableOfColumns } from './column-table.js';
import { type Generation, libraryNode } from './lineage.js';
import type { Attribute } from './metadata.js';
import { pickText, repeatText } from './text-index.js';

const NODE_COLUMNS = ['node', 'tag', 'node_name_unmodified'];

/**
 * Links from each clone to its cells, latest library first, and then from parent to child clones. An end of a link is a
 * row of `names`: all the cells, then the clones of each library in turn. A cell is a node once in each library.
 */
export async function writeNetwork(
  run: Run,
  clones: Clones,
  lineage: Generation[],
  attributes: Attribute[],
): Promise<{ links: number; nodes: number }> {
  const cellCount = rowCountOf(clones.names);
  const cloneNames = lineage.map((one) =>
    joinText(repeatText(`${libraryNode(one)}_`, rowCountOf(one.labels)), one.labels),
  );
  const names = concatenateText([clones.names, ...cloneNames]);
  const firstRows = [cellCount];
  for (const { parents } of lineage) firstRows.push(firstRows[firstRows.length - 1] + parents.length);
  const generationOf = (row: number): number => firstRows.findLastIndex((first) => first <= row);

  const most = lineage.reduce((sum, { members, parents }) => sum + members.items.length + parents.length, 0);
  // The targets are the first nodes. The clones that are only sources follow them.
  const [sources, nodes] = [new Uint32Array(most), new Uint32Array(most)];
  const isListed = new Uint8Array(rowCountOf(names));
  let links = 0;
  const link = (source: number, target: number): void => {
    sources[links] = source;
    nodes[links++] = target;
    isListed[target] = 1;
  };
  for (const [at, { cloneOf }] of [...lineage.entries()].reverse()) {
    for (let cell = 0; cell < cellCount; cell++) if (cloneOf[cell] >= 0) link(firstRows[at] + cloneOf[cell], cell);
  }
  for (const [at, { byAppearance, parentGenerations, parents }] of lineage.entries()) {
    for (const clone of byAppearance) {
      if (parents[clone] >= 0) link(firstRows[parentGenerations[clone]] + parents[clone], firstRows[at] + clone);
    }
  }
  let size = links;
  for (const source of sources.subarray(0, links)) {
    if (!isListed[source]) nodes[size++] = source;
    isListed[source] = 1;
  }

  const tags = textFromStrings(lineage.map(libraryNode));
  const suffixes = textFromStrings(lineage.map(({ library }) => `_${library}`));
  const isCell = (row: number): boolean => nodes[row] < cellCount;
  const nodeColumn = (name: string): Column => [
    name,
    (rows) => {
      const endings = new Int32Array(rows).map((row) => (isCell(row) ? generationOf(sources[row]) : -1));
      return utf8Data(
        joinText(
          pickText(
            names,
            rows.map((row) => nodes[row]),
          ),
          pickText(suffixes, endings),
        ),
      );
    },
  ];
  const linkColumns = [
    pickedColumn('source', names, (row) => sources[row]),
    nodeColumn('target'),
    pickedColumn('tag', tags, (row) => generationOf(sources[row])),
    pickedColumn('target_unmodified', names, (row) => nodes[row]),
  ];
  await run.writeTable('links.tsv', tableOfColumns(links, linkColumns));
  const nodeColumns = [
    nodeColumn(NODE_COLUMNS[0]),
    pickedColumn(NODE_COLUMNS[1], tags, (row) => generationOf(isCell(row) ? sources[row] : nodes[row])),
    pickedColumn(NODE_COLUMNS[2], names, (row) => nodes[row]),
    ...attributes.map(({ name, values, rows }) =>
      pickedColumn(NODE_COLUMNS.includes(name) ? `input_${name}` : name, values, (row) =>
        isCell(row) ? rows[nodes[row]] : -1,
      ),
    ),
  ];
  await run.writeTable('nodes.tsv', tableOfColumns(size, nodeColumns));
  return { links, nodes: size };
}

function joinText(first: TextColumn, second: TextColumn): TextColumn {
  return joinSpans([spansOf(first), spansOf(second)]);
}
