import { readsByCycle } from '../bulk/charts.js';
import { matrixTable } from '../bulk/count-matrix.js';
import { ranked, total } from '../bulk/sequence-counts.js';
import type { Run } from '../run.js';
import { type Cell, tableOfRows } from '../tables.js';
import type { CuredSample } from './cure.js';
import { TAGS_FILE } from './tags.js';

const FIGURES = [
  'raw_read_count',
  'filtered_read_count',
  'barcode_read_count',
  'p5_read_length',
  'median_read_length',
  'p95_read_length',
  'tags',
  'depth_cutoff',
  'barcodes',
  'count',
];

/** A row for each sample: its metadata and its figures. */
function sampleTable(samples: CuredSample[]): { columns: string[]; rows: Cell[][] } {
  const metadata = [...new Set(samples.flatMap((sample) => [...sample.metadata.keys()]))].filter(Boolean);
  const rows = samples.map(({ name, metadata: own, step: { value }, cutoff, counts }) => {
    const reaching = value.cycles ? readsByCycle(value.cycles) : [];
    const lengths = [5, 50, 95].map((p) => reaching.filter((reads) => 100 * reads > (100 - p) * value.reads).length);
    const reads = [value.reads, value.filteredReads, value.barcodeReads];
    const cells = metadata.map((column) => own.get(column) ?? '');
    return [name, ...cells, ...reads, ...lengths, value.tags, cutoff, counts.size, total(counts.values())];
  });
  const headers = metadata.map((column) => (FIGURES.includes(column) ? `sheet_${column}` : column));
  return { columns: ['sample_name', ...headers, ...FIGURES], rows };
}

export async function writeOutputs(run: Run, samples: CuredSample[]): Promise<void> {
  function* kept(): Generator<Cell[]> {
    for (const { name, counts } of samples) for (const row of ranked(counts)) yield [name, ...row];
  }
  function* removed(): Generator<Cell[]> {
    for (const sample of samples) {
      for (const { barcode, count, reason, neighbour } of sample.removed) {
        yield [sample.name, barcode, count, reason, neighbour?.barcode ?? null, neighbour?.distance ?? null];
      }
    }
  }
  const long = ['sample_name', 'barcode_seq', 'count'];
  const { columns, rows } = sampleTable(samples);
  await run.writeTable('barcodes.tsv', tableOfRows(long, kept()));
  await run.writeTable('matrix.tsv', matrixTable(samples));
  await run.writeTable('removed.tsv', tableOfRows([...long, 'reason', 'neighbour', 'distance'], removed()));
  await run.writeTable('sample_summary.tsv', tableOfRows(columns, rows));
  for (const { stem, step } of samples) await run.writeTable(`tags/${stem}.tsv`, await step.readTable(TAGS_FILE));
}
