import { textAt } from '../../formats/columns/text-column.js';
import { indicesWhere } from '../../sequences/arrays.js';
import { NONE } from '../../sequences/packed.js';
import { readsByCycle } from '../bulk/charts.js';
import { type CountMatrix, matrixTable } from '../bulk/count-matrix.js';
import { total } from '../bulk/sequence-counts.js';
import { ranked } from '../bulk/tally.js';
import type { Run } from '../run.js';
import { type Cell, tableOfRows } from '../tables.js';
import { type CuredSample, FATES, KEPT } from './cure.js';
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
  const rows = samples.map(({ name, metadata: own, step: { value }, cutoff, tally: { counts } }) => {
    const reaching = value.cycles ? readsByCycle(value.cycles) : [];
    const lengths = [5, 50, 95].map((p) => reaching.filter((reads) => 100 * reads > (100 - p) * value.reads).length);
    const reads = [value.reads, value.filteredReads, value.barcodeReads];
    const cells = metadata.map((column) => own.get(column) ?? '');
    return [name, ...cells, ...reads, ...lengths, value.tags, cutoff, counts.length, total(counts)];
  });
  const headers = metadata.map((column) => (FIGURES.includes(column) ? `sheet_${column}` : column));
  return { columns: ['sample_name', ...headers, ...FIGURES], rows };
}

export async function writeOutputs(run: Run, samples: CuredSample[], matrix: CountMatrix): Promise<void> {
  function* kept(): Generator<Cell[]> {
    for (const { name, tally } of samples)
      for (const id of ranked(tally)) yield [name, textAt(tally.sequences, id), tally.counts[id]];
  }
  function* removed(): Generator<Cell[]> {
    for (const {
      name,
      uncut: { sequences, counts },
      fates,
      neighbours: { ids, distances },
    } of samples) {
      for (let fate = KEPT + 1; fate < FATES.length; fate++) {
        for (const id of indicesWhere(fates.length, (one) => fates[one] === fate)) {
          const neighbour = ids[id] === NONE ? [null, null] : [textAt(sequences, ids[id]), distances[id]];
          yield [name, textAt(sequences, id), counts[id], FATES[fate], ...neighbour];
        }
      }
    }
  }
  const long = ['sample_name', 'barcode_seq', 'count'];
  const { columns, rows } = sampleTable(samples);
  await run.writeTable('barcodes.tsv', tableOfRows(long, kept()));
  await run.writeTable('matrix.tsv', matrixTable(matrix));
  await run.writeTable('removed.tsv', tableOfRows([...long, 'reason', 'neighbour', 'distance'], removed()));
  await run.writeTable('sample_summary.tsv', tableOfRows(columns, rows));
  for (const { stem, step } of samples) await run.writeTable(`tags/${stem}.tsv`, await step.readTable(TAGS_FILE));
}
