import type { Gene } from '../../alignments/annotation.js';
import { expectedCellsThreshold, kneeThreshold, rankCounts } from '../../cells/call-cells.js';
import { columnSums } from '../../cells/molecule-matrix.js';
import { BAD_UMI, COUNTED, UNMAPPED } from '../../cells/read-labels.js';
import type { Counts } from './count-sample.js';

/** Scales a median absolute deviation to the standard deviation of a normal distribution. */
const MAD_TO_DEVIATION = 1.4826;
/** Among fewer cells, a median says too little. */
const FEWEST_FOR_OUTLIERS = 10;

/** A list this short names wells or known cells. A longer one names all the barcodes that a kit can give. */
export const MOST_LISTED_CELLS = 50_000;

/** A value for each corrected barcode, by the name of its column. A fraction of nothing is NaN. */
export type Metrics = Record<
  | 'reads'
  | 'reads_exact_barcode'
  | 'reads_mapped'
  | 'reads_in_genes'
  | 'molecules'
  | 'genes'
  | 'mapped_share'
  | 'mitochondrial_share'
  | 'spike_in_share'
  | 'saturation',
  Float64Array
>;

export interface Cells {
  metrics: Metrics;
  /** The fewest molecules that make a barcode a cell. */
  threshold: number;
  columns: number[];
  /** The flags of the cells that have any, by column. */
  outliers: Map<number, string[]>;
}

/** `least` keeps a metric that hardly varies, such as a fraction near 0, from flagging cells for trifles. */
const TESTS = [
  { flag: 'few_molecules', metric: 'molecules', side: -1, scale: Math.log1p, least: 0.1 },
  { flag: 'many_molecules', metric: 'molecules', side: 1, scale: Math.log1p, least: 0.1 },
  { flag: 'few_genes', metric: 'genes', side: -1, scale: Math.log1p, least: 0.1 },
  { flag: 'low_mapping', metric: 'mapped_share', side: -1, scale: Number, least: 0.02 },
  { flag: 'high_mitochondrial', metric: 'mitochondrial_share', side: 1, scale: Number, least: 0.02 },
  { flag: 'high_spike_in', metric: 'spike_in_share', side: 1, scale: Number, least: 0.02 },
] as const;

export interface CellRules {
  cellCalling?: 'knee' | 'all';
  expectedCells?: number;
  minMolecules?: number;
  outlierMads: number;
}

export function findCells(counts: Counts, settings: CellRules): Cells {
  const metrics = measure(counts);
  const { minMolecules, expectedCells } = settings;
  const ranked = rankCounts(metrics.molecules);
  const estimate = (): number =>
    Math.ceil(expectedCells ? expectedCellsThreshold(ranked, expectedCells) : kneeThreshold(ranked));
  const threshold = minMolecules ?? (settings.cellCalling === 'all' ? 0 : estimate());
  const columns = [...metrics.molecules.keys()].filter((column) => metrics.molecules[column] >= threshold);
  const outliers = new Map<number, string[]>();
  // Empty wells set no standard: on a plate that is mostly empty, they would make every cell an outlier.
  const filled = columns.filter((column) => metrics.molecules[column] > 0);
  for (const { flag, metric, side, scale, least } of filled.length < FEWEST_FOR_OUTLIERS ? [] : TESTS) {
    const values = Float64Array.from(filled, (column) => scale(metrics[metric][column]));
    const centre = median(values);
    const deviation = Math.max(least, MAD_TO_DEVIATION * median(values.map((value) => Math.abs(value - centre))));
    for (const column of columns) {
      if (side * (scale(metrics[metric][column]) - centre) > settings.outlierMads * deviation)
        outliers.set(column, [...(outliers.get(column) ?? []), flag]);
    }
  }
  return { metrics, threshold, columns, outliers };
}

/** Of the values that are numbers. */
export function median(values: Float64Array): number {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function measure({ matrix, fates, exactReads, labeller }: Counts): Metrics {
  const reads = exactReads.map((_, column) => fates.reduce((sum, fate) => sum + fate[column], 0));
  const mapped = reads.map((count, column) => count - fates[UNMAPPED][column]);
  const molecules = columnSums(matrix);
  const share = (test: (gene: Gene) => boolean): Float64Array => {
    const isChosen = labeller.assigner.genes.map(test);
    return columnSums(matrix, (value, row) => (isChosen[row] ? value : 0)).map(
      (sum, column) => sum / molecules[column],
    );
  };
  return {
    reads,
    reads_exact_barcode: exactReads,
    reads_mapped: mapped,
    reads_in_genes: fates[COUNTED].map((count, column) => count + fates[BAD_UMI][column]),
    molecules,
    genes: columnSums(matrix, () => 1),
    mapped_share: mapped.map((count, column) => count / reads[column]),
    mitochondrial_share: share(
      ({ name, reference }) => /^mt[-:]/i.test(name) || /^(chr)?(MT?|Mito|MtDNA)$/i.test(reference),
    ),
    spike_in_share: share(({ id, reference }) => /^(ERCC-|SIRV)\d/.test(id) || /^(ERCC-|SIRV)\d/.test(reference)),
    saturation: molecules.map((count, column) => 1 - count / fates[COUNTED][column]),
  };
}
