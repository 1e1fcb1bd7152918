import { COUNTED } from '../../cells/read-labels.js';
import { inWords } from '../../in-words.js';
import { bars, histogram } from '../../report/bar-charts.js';
import { type Block, facts } from '../../report/blocks.js';
import { rankAbundance, readFunnel } from '../../report/common-charts.js';
import { formatShare } from '../../report/format.js';
import { lines, scatter } from '../../report/point-charts.js';
import type { Summary } from '../../summary.js';
import { total } from '../bulk/sequence-counts.js';
import type { Cells } from './cell-metrics.js';
import { type Metrics, median } from './cell-metrics.js';
import { rounded, type SampleResult } from './write-sample.js';

/** A sample's row of samples.tsv. `reads` is how many were sequenced. */
export function sampleFigures({ counts, cells, depths }: SampleResult, reads: number) {
  const { metrics, columns } = cells;
  const ofCells = (values: Float64Array): Float64Array => Float64Array.from(columns, (column) => values[column]);
  return {
    reads,
    reads_with_barcode: total(metrics.reads),
    reads_mapped: total(metrics.reads_mapped),
    reads_counted: total(counts.fates[COUNTED]),
    reads_counted_in_cells: total(ofCells(counts.fates[COUNTED])),
    molecules: total(metrics.molecules),
    cells: columns.length,
    threshold: cells.threshold,
    outliers: cells.outliers.size,
    median_molecules: rounded(median(ofCells(metrics.molecules))),
    median_genes: rounded(median(ofCells(metrics.genes))),
    saturation: rounded(depths.at(-1)?.saturation ?? Number.NaN),
  };
}

export function sampleBlocks(
  result: SampleResult,
  { rows, dropped }: Pick<Summary, 'rows' | 'dropped'>,
  knee: Block[] = [],
  unit = 'Reads',
): Block[] {
  const { counts, cells, depths } = result;
  const { metrics, columns, outliers } = cells;
  const figures = sampleFigures(result, rows);
  const pick = (metric: keyof Metrics, chosen = columns): number[] => chosen.map((column) => metrics[metric][column]);
  const against = (title: string, metric: keyof Metrics, y: { label: string; log?: boolean }): Block =>
    scatter(
      { title, caption: 'A point for each cell.', x: { label: 'Molecules', log: true }, y },
      [false, true].map((isOutlier) => {
        const chosen = columns.filter((column) => outliers.has(column) === isOutlier);
        return { name: isOutlier ? 'outlier' : 'typical', x: pick('molecules', chosen), y: pick(metric, chosen) };
      }),
    );
  const byDepth = (title: string, y: string, values: number[], caption: string): Block =>
    lines({ title, caption, x: 'Mean reads per cell', y }, [
      { name: '', x: depths.map(({ reads }) => reads), y: values },
    ]);
  const losses = Object.entries(dropped).map(([reason, amount]) => ({ name: inWords(reason), value: amount.rows }));
  return [
    facts({
      [unit]: rows,
      Cells: figures.cells,
      Outliers: figures.outliers,
      'Median molecules per cell': figures.median_molecules ?? 0,
      'Median genes per cell': figures.median_genes ?? 0,
      'Counted reads in cells': formatShare(figures.reads_counted_in_cells, figures.reads_counted),
      Saturation: formatShare(figures.saturation ?? 0, 1),
    }),
    readFunnel(
      [
        { name: 'Sequenced', value: rows },
        { name: 'With a barcode', value: figures.reads_with_barcode },
        { name: 'Mapped', value: figures.reads_mapped },
        { name: 'Counted in a gene', value: figures.reads_counted },
        { name: 'In a cell', value: figures.reads_counted_in_cells },
      ],
      unit,
    ),
    ...knee,
    bars({ title: `${unit} that were not counted`, x: unit }, losses),
    byDepth(
      'Saturation',
      '% of reads that repeat a molecule',
      depths.map(({ saturation }) => 100 * (rounded(saturation) ?? 0)),
      'Near 100%, more sequencing finds few new molecules.',
    ),
    byDepth(
      'Genes by depth',
      'Mean genes per cell',
      depths.map(({ genes }) => genes),
      'What would be expected of a share of these reads.',
    ),
    against('Genes and molecules', 'genes', { label: 'Genes', log: true }),
    against('Mitochondrial molecules', 'mitochondrial_share', { label: 'Share of molecules' }),
    against('Mapped reads', 'mapped_share', { label: 'Share of reads' }),
    histogram(
      { title: 'Reads per molecule', x: { label: 'Reads' }, y: { label: 'Molecules', log: true } },
      counts.molecules.reads,
    ),
    ...(total(pick('spike_in_share').map((share) => share || 0)) > 0
      ? [against('Spike-ins', 'spike_in_share', { label: 'Share of molecules' })]
      : []),
  ];
}

export function moleculeKnee({ metrics, threshold }: Cells): Block {
  const rules = threshold > 0 ? [{ y: threshold, label: `cells: ${threshold} or more` }] : [];
  return rankAbundance(
    {
      title: 'Knee plot',
      caption: 'Cells stand above a steep fall, and empty droplets or wells below it.',
      x: 'Rank of the barcode',
      y: 'Molecules',
      rules,
    },
    [{ name: '', counts: metrics.molecules }],
  );
}
