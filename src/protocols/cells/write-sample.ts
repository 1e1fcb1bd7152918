import { keepBarcodes, matrixFiles } from '../../formats/mex/matrix-files.js';
import type { Run } from '../run.js';
import { type Cell, tableOfRows } from '../tables.js';
import type { Cells } from './cell-metrics.js';
import type { Counts } from './count-sample.js';
import type { Depth } from './saturation.js';

export interface SampleResult {
  counts: Counts;
  cells: Cells;
  depths: Depth[];
}

export function rounded(value: number): number | null {
  return Number.isNaN(value) ? null : Math.round(value * 1e4) / 1e4;
}

/** The matrices and the tables. `names` has the name that the list gives each barcode. */
export async function writeSample(
  run: Run,
  folder: string,
  { counts, cells, depths }: SampleResult,
  names: Map<string, string>,
  dropOutliers: boolean,
): Promise<void> {
  const { matrix } = counts;
  const { metrics, columns, outliers } = cells;
  const kept = new Set(columns.filter((column) => !(dropOutliers && outliers.has(column))));
  const matrices = { raw: matrix, filtered: keepBarcodes(matrix, (column) => kept.has(column)) };
  for (const [kind, contents] of Object.entries(matrices)) {
    for (const { name, chunks } of matrixFiles(contents))
      await run.writeFile(`${folder}/${kind}_matrix/${name}`, chunks);
  }

  const nameOf = (column: number): string => names.get(matrix.barcodes[column]) ?? matrix.barcodes[column];
  const figures = (column: number): Cell[] => Object.values(metrics).map((values) => rounded(values[column]));
  const cellRows = columns.map((column) => [
    matrix.barcodes[column],
    nameOf(column),
    ...figures(column),
    outliers.get(column)?.join(',') ?? '',
  ]);
  await run.writeTable(
    `${folder}/cells.tsv`,
    tableOfRows(['barcode', 'name', ...Object.keys(metrics), 'outlier'], cellRows),
  );
  function* barcodeRows(): Generator<Cell[]> {
    for (const [column, barcode] of matrix.barcodes.entries()) {
      const molecules = metrics.molecules[column];
      yield [
        barcode,
        metrics.reads[column],
        molecules,
        metrics.genes[column],
        molecules >= cells.threshold ? 'yes' : 'no',
      ];
    }
  }
  await run.writeTable(
    `${folder}/barcodes.tsv.gz`,
    tableOfRows(['barcode', 'reads', 'molecules', 'genes', 'is_cell'], barcodeRows()),
  );
  const depthRows = depths.map(({ share, reads, molecules, genes, saturation }) =>
    [share, reads, molecules, genes, saturation].map(rounded),
  );
  const depthColumns = ['share', 'reads_per_cell', 'molecules_per_cell', 'genes_per_cell', 'saturation'];
  await run.writeTable(`${folder}/saturation.tsv`, tableOfRows(depthColumns, depthRows));
}
