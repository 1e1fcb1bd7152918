import { HamtileError } from '../../errors.js';
import { toText } from '../../formats/columns/cast.js';
import { textAt } from '../../formats/columns/text-column.js';
import { readTable } from '../../formats/read-table.js';
import type { Source } from '../../formats/source.js';
import { emptySummary } from '../../summary.js';
import { normalForm } from '../bulk/sequence-counts.js';
import type { Run } from '../run.js';

/** How a cluster came by its reads. */
export const ORIGINS = ['from_core', 'from_mismatch', 'from_split', 'from_alignment'] as const;
export const FIGURES = ['count', 'members', ...ORIGINS] as const;
export const CLUSTER_COLUMNS = ['sequence', ...FIGURES] as const;
export const MAP_COLUMNS = [...CLUSTER_COLUMNS, 'status', 'barcode', 'distance', 'score'] as const;
const STATUSES = ['exact', 'mismatch', 'alignment', 'ambiguous', 'unmatched'] as const;

export type Cluster = { sequence: string } & Record<(typeof FIGURES)[number], number>;

/** The figures of many clusters, as columns. */
export type Figures = Record<(typeof FIGURES)[number], Float64Array>;

export interface MappedCluster extends Cluster {
  status: (typeof STATUSES)[number];
  /** Its bases, since names need not differ. */
  barcode: string;
  score: number;
  place: string;
}

const ROWS_AT_ONCE = 4096;

type Cells = (column: string) => string;

export function readClusters(run: Run, sources: Source[]): AsyncIterable<Cluster[]> {
  return readRows(run, sources, CLUSTER_COLUMNS, 'cluster', clusterOf);
}

export function readMap(run: Run, sources: Source[]): AsyncIterable<MappedCluster[]> {
  return readRows(run, sources, MAP_COLUMNS, 'map', (cells, place) => {
    const status = STATUSES.find((one) => one === cells('status'));
    if (!status) throw new HamtileError('input', `${place}: "status" must be one of ${STATUSES.join(', ')}.`);
    const score = status === 'alignment' ? figure(cells, 'score', place) : 100;
    return Object.assign(clusterOf(cells, place), { status, barcode: cells('barcode'), score, place });
  });
}

function clusterOf(cells: Cells, place: string): Cluster {
  if (!/^[ACGTN]+$/i.test(cells('sequence'))) throw new HamtileError('input', `${place}: "sequence" must be bases.`);
  const cluster = { sequence: normalForm(cells('sequence')) } as Cluster;
  for (const column of FIGURES) cluster[column] = figure(cells, column, place);
  return cluster;
}

function figure(cells: Cells, column: string, place: string): number {
  const value = Number((cells(column) || 'NaN').replace(/^(\d+),(\d+)$/, '$1.$2'));
  if (value >= 0 && value < Infinity) return value;
  throw new HamtileError('input', `${place}: "${column}" must be a number, not "${cells(column).slice(0, 200)}".`);
}

/** The rows as objects, some at a time. */
async function* readRows<Row>(
  run: Run,
  sources: Source[],
  columns: readonly string[],
  step: string,
  rowOf: (cells: Cells, place: string) => Row,
): AsyncGenerator<Row[]> {
  for (const source of sources) {
    const table = await readTable(source, { header: 'yes' }, emptySummary(''), { signal: run.context.signal });
    const names = table.schema.fields.map(({ name }) => name);
    const missing = columns.find((column) => !names.includes(column));
    if (missing) {
      await table.close();
      const way = `Give the table that the ${step} step wrote, or change --from`;
      throw new HamtileError('input', `${source.name}: there is no column "${missing}". ${way}.`);
    }
    for await (const batch of table.batches) {
      const texts = Object.fromEntries(columns.map((column) => [column, toText(batch.column(names.indexOf(column)))]));
      const rowAt = (row: number): Row => rowOf((column) => textAt(texts[column], row).trim(), batch.place(row));
      for (let from = 0; from < batch.size; from += ROWS_AT_ONCE) {
        yield Array.from({ length: Math.min(ROWS_AT_ONCE, batch.size - from) }, (_, row) => rowAt(from + row));
      }
    }
  }
}
