import { concatenateText } from '../../formats/columns/cast.js';
import { rowCountOf, textAt, textFromStrings } from '../../formats/columns/text-column.js';
import type { WritableTable } from '../../formats/write-table.js';
import { range } from '../../sequences/arrays.js';
import type { TextColumn } from '../../sequences/rows.js';
import { total } from '../bulk/sequence-counts.js';
import { joinArrays, requireRoom, tallyOf } from '../bulk/tally.js';
import type { Run } from '../run.js';
import { type Cell, tableOfRows } from '../tables.js';
import type { Barcode } from './barcode-file.js';
import { alignmentHits, mismatchHits } from './hits.js';
import type { Settings } from './settings.js';
import { type Cluster, FIGURES, type Figures, MAP_COLUMNS } from './step-tables.js';

export type MapSettings = Pick<Settings, 'mapDistance' | 'mapCandidates' | 'mapMinCount'>;

/** Adds each cluster's best barcode. Alignment scores are only recorded here, and judged when tabulating. */
export async function mapClusters(
  run: Run,
  clusters: AsyncIterable<Cluster[]>,
  barcodes: Barcode[],
  { mapDistance, mapCandidates, mapMinCount }: MapSettings,
): Promise<WritableTable> {
  const { sequences, figures } = await asColumns(run, clusters);
  const listed = tallyOf(run, 'The barcode file', [
    {
      sequences: textFromStrings(barcodes.map(({ sequence }) => sequence)),
      counts: new Float64Array(barcodes.length).fill(1),
    },
  ]);
  const targets = { sequences: listed.sequences, rows: range(listed.counts.length) };
  const all = range(figures.count.length);
  const matched = await mismatchHits(run, { sequences, rows: all }, targets, mapDistance, true);
  const rest = all.filter((row) => !matched.has(row) && figures.count[row] >= mapMinCount);
  const aligned = await alignmentHits(run, { sequences, rows: rest }, targets, mapCandidates);
  const mapping = (row: number): Cell[] => {
    const hits = matched.has(row) ? matched : aligned;
    if (!hits.has(row)) return ['unmatched', null, null, null];
    const [[target, ...others], figure] = [hits.targetsOf(row), hits.figures[row]];
    const both = hits === matched ? [figure, null] : [null, figure];
    if (others.length > 0 || listed.counts[target] !== 1) return ['ambiguous', null, ...both];
    return [
      hits === aligned ? 'alignment' : figure > 0 ? 'mismatch' : 'exact',
      textAt(listed.sequences, target),
      ...both,
    ];
  };
  function* rows(): Generator<Cell[]> {
    for (const row of all)
      yield [textAt(sequences, row), ...FIGURES.map((name) => figures[name][row]), ...mapping(row)];
  }
  return tableOfRows(MAP_COLUMNS, rows());
}

async function asColumns(
  run: Run,
  batches: AsyncIterable<Cluster[]>,
): Promise<{ sequences: TextColumn; figures: Figures }> {
  const texts: TextColumn[] = [];
  const parts = FIGURES.map((): Float64Array[] => []);
  for await (const clusters of batches) {
    texts.push(textFromStrings(clusters.map(({ sequence }) => sequence)));
    for (const [at, name] of FIGURES.entries()) parts[at].push(new Float64Array(clusters.map((one) => one[name])));
  }
  requireRoom(run, 'Mapping', total(texts.map(rowCountOf)), total(texts.map(({ bytes }) => bytes.length)));
  const figures = Object.fromEntries(FIGURES.map((name, at) => [name, joinArrays(Float64Array, parts[at])])) as Figures;
  return { sequences: concatenateText(texts), figures };
}
