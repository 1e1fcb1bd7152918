import { expectedCellsThreshold, kneeThreshold, rankCounts } from '../../cells/call-cells.js';
import { textAt, textFromStrings } from '../../formats/columns/text-column.js';
import { EngineRun } from '../../operations/engine/engine-run.js';
import type { KnownList } from '../../reads/known-list.js';
import { KnownListBuilder } from '../../reads/known-list.js';
import { indicesWhere } from '../../sequences/arrays.js';
import { MAX_LENGTH, NONE } from '../../sequences/packed.js';
import { MOST_LISTED_CELLS } from '../cells/cell-metrics.js';
import { correctBarcodes } from '../cells/correct-barcodes.js';
import type { Run } from '../run.js';
import type { Plan } from './plan.js';
import type { Survey } from './survey.js';

/** With expected cells, the threshold is this quantile of their reads, divided by this. */
const [QUANTILE, DIVISOR] = [0.95, 20];

/** The barcodes that are taken for cells, and that all others are corrected to. */
export interface Shortlist {
  /** With their reads of high quality, most first. */
  entries: [string, number][];
  list: KnownList;
  threshold: number;
  /** The reads of high quality of every barcode that the user's list allows, most first. */
  ranked: Float64Array;
}

export async function findShortlist(
  run: Run,
  survey: Survey,
  lists: KnownList[],
  settings: Plan['settings'],
): Promise<Shortlist> {
  const { expectedCells, maxCells, cellCalling } = settings;
  const isShort = lists.length === 1 && lists[0].set.size <= MOST_LISTED_CELLS;
  const keepsAll = !expectedCells && (cellCalling ? cellCalling === 'all' : isShort || maxCells !== undefined);
  const engine = await EngineRun.start('match', run.resources, run.context);
  const rules = { metric: 'hamming', distance: 0, wildcard: false, bothStrands: false } as const;
  const { texts, size, correctedOf } = await correctBarcodes(
    survey.barcodes,
    survey.reads,
    { lists, rules, margin: 1, keepsListed: isShort && keepsAll },
    engine,
  );
  const reads = new Float64Array(size);
  for (const [row, barcode] of correctedOf.entries()) if (barcode !== NONE) reads[barcode] += survey.reads[row];
  const ranked = rankCounts(reads);
  const estimate = (): number =>
    Math.ceil(expectedCells ? expectedCellsThreshold(ranked, expectedCells, QUANTILE, DIVISOR) : kneeThreshold(ranked));
  const threshold = keepsAll ? 0 : estimate();
  // The barcodes are in byte order, which breaks ties.
  const chosen = indicesWhere(size, (barcode) => reads[barcode] >= threshold).sort(
    (a, b) => reads[b] - reads[a] || a - b,
  );
  const entries = Array.from(chosen, (barcode): [string, number] => [
    textAt(texts, barcode).replace(/-\d+$/, ''),
    reads[barcode],
  ])
    .filter(([barcode]) => barcode.length <= MAX_LENGTH && /^[ACGTU]+$/i.test(barcode))
    .slice(0, maxCells);
  const builder = new KnownListBuilder();
  builder.add(textFromStrings(entries.map(([barcode]) => barcode)), () => 'the shortlist');
  return { entries, list: builder.finish(), threshold, ranked };
}
