import { type RecordBatch, Schema } from 'apache-arrow';
import { textFromStrings } from '../../formats/columns/text-column.js';
import type { Source } from '../../formats/source.js';
import type { WritableTable } from '../../formats/write-table.js';
import { cluster } from '../../operations/cluster.js';
import { extract } from '../../operations/extract.js';
import { recordBatch } from '../../operations/results/result-columns.js';
import type { CycleFigures } from '../../reads/cycles.js';
import { addSizes, type Sizes } from '../bulk/charts.js';
import type { SampleCounts } from '../bulk/count-matrix.js';
import { droppedBy, type ReadFates } from '../bulk/read-fates.js';
import type { FileSample } from '../bulk/samples.js';
import { total } from '../bulk/sequence-counts.js';
import { type Counted, tallyOf } from '../bulk/tally.js';
import { readTally } from '../bulk/tally-tables.js';
import type { Step } from '../folder/step.js';
import type { Run } from '../run.js';
import { asSource, tableOfRows } from '../tables.js';
import type { Barcode } from './barcode-file.js';
import { clusterCores } from './cluster-cores.js';
import { mapClusters } from './map-clusters.js';
import { readOptions, type Settings, STEPS } from './settings.js';
import { type Cluster, type MappedCluster, readClusters, readMap } from './step-tables.js';
import { type BarcodeFigures, TALLY_COLUMNS, Tabulation } from './tabulate.js';

/** What the steps that ran have found. `tally` is that of the last. */
export interface SampleOutcome extends SampleCounts, ReadFates {
  cycles?: CycleFigures;
  sizes: Sizes;
  /** The reads of the clusters that were aligned to a barcode, by the whole part of their score. */
  alignments: Map<number, number>;
  tallies?: BarcodeFigures[];
}

/** What a row of the barcode file takes in the heap while it is tabulated. */
const BARCODE_BYTES = 600;
const COUNT_TABLE = { header: 'yes', column: 'sequence', countColumn: 'count' } as const;

function pick<Key extends keyof Settings>(settings: Settings, keys: Key[]): Pick<Settings, Key> {
  return Object.fromEntries(keys.map((key) => [key, settings[key]])) as Pick<Settings, Key>;
}

/** The representatives and counts of clusters, without passing through the heap. */
function countsOf({ schema: given, batches }: WritableTable): WritableTable {
  const [sequence, count] = (['representative', 'count'] as const).map((name) => given.names.indexOf(name));
  const schema = new Schema([given.fields[sequence].clone({ name: 'sequence' }), given.fields[count]]);
  async function* selected(): AsyncGenerator<RecordBatch> {
    for await (const { data } of batches) yield recordBatch(schema, [data.children[sequence], data.children[count]]);
  }
  return { schema, batches: selected() };
}

/** Each step reads the table that the one before wrote, so it makes no difference at which a run starts. */
export async function runSample(
  run: Run,
  { name, sources }: FileSample,
  stem: string,
  barcodes: Barcode[],
  settings: Settings,
): Promise<SampleOutcome> {
  const runs = (step: (typeof STEPS)[number]): boolean =>
    STEPS.indexOf(settings.from) <= STEPS.indexOf(step) && STEPS.indexOf(step) <= STEPS.indexOf(settings.until);
  const outcome: Omit<SampleOutcome, 'tally'> = {
    name,
    reads: 0,
    dropped: {},
    sizes: new Map(),
    alignments: new Map(),
  };
  let input: Source[] = sources;
  let needs: unknown = sources;
  const finish = async (step: Step, table: string): Promise<void> => {
    for (const file of step.files) await run.publish(step, file, `${stem}.${file}`);
    [input, needs] = [[step.source(table)], step];
  };

  if (runs('count')) {
    const options = pick(settings, Object.keys(readOptions) as (keyof typeof readOptions)[]);
    const step = await run.step(`count-${stem}`, [needs, options], async (files) => {
      const reads = await run.operate(extract, input, { ...options, keepReads: ['R1'] });
      const countColumn = reads.schema.names.includes('count') ? 'count' : 'none';
      const columns = { column: 'sequence', countColumn };
      const distinct = await run.operate(cluster, [asSource(name, reads)], { ...columns, distance: 0 });
      await files.writeTable('counts.tsv', countsOf(distinct));
      return {
        reads: reads.summary.count,
        dropped: droppedBy(reads.summary, distinct.summary),
        cycles: reads.summary.cycles.R1,
      };
    });
    Object.assign(outcome, step.value);
    await finish(step, 'counts.tsv');
    if (!runs('cluster')) return { ...outcome, tally: (await readTally(run, input, COUNT_TABLE)).tally };
  }
  if (runs('cluster')) {
    const rules = pick(settings, ['minCoreCount', 'clusterDistance', 'oneCore', 'clusterCandidates', 'clusterScore']);
    const step = await run.step(`cluster-${stem}`, [needs, rules], async (files) => {
      const { tally, summary } = await readTally(run, input, runs('count') ? COUNT_TABLE : {});
      return { ...(await clusterCores(run, files, tally, rules)), dropped: droppedBy(summary) };
    });
    outcome.dropped = { ...outcome.dropped, ...step.value.dropped };
    if (step.value.cores === 0) run.warn(`${name}: no sequence has the reads of a core. See --min-core-count.`);
    await finish(step, 'clusters.tsv');
  }
  if (runs('map')) {
    const rules = pick(settings, ['mapDistance', 'mapCandidates', 'mapMinCount']);
    const listed = barcodes.map(({ sequence }) => sequence);
    const step = await run.step(`map-${stem}`, [needs, listed, rules], async (files) =>
      files.writeTable('map.tsv', await mapClusters(run, readClusters(run, input), barcodes, rules)),
    );
    await finish(step, 'map.tsv');
  }

  if (runs('tabulate')) run.heap.require(BARCODE_BYTES * barcodes.length, `The table of ${name}`);
  const tabulation = runs('tabulate') ? new Tabulation(barcodes, settings.mapScore) : undefined;
  const batches: AsyncIterable<(Cluster | MappedCluster)[]> = (settings.until === 'cluster' ? readClusters : readMap)(
    run,
    input,
  );
  const parts: Counted[] = [];
  let reads = 0;
  for await (const clusters of batches) {
    addSizes(
      outcome.sizes,
      clusters.map(({ members }) => members),
    );
    for (const one of clusters) {
      reads += one.count;
      if (!('status' in one)) continue;
      tabulation?.add(one);
      const score = Math.floor(one.score);
      if (one.status === 'alignment') outcome.alignments.set(score, (outcome.alignments.get(score) ?? 0) + one.count);
    }
    if (!tabulation) parts.push(counted(clusters, clusters));
  }
  if (!runs('count')) outcome.reads = reads + total(Object.values(outcome.dropped));
  if (!tabulation) return { ...outcome, tally: tallyOf(run, name, parts) };

  const { tallies, dropped } = tabulation;
  const rows = barcodes.map((one, row) => [one.name, one.sequence, ...TALLY_COLUMNS.map((key) => tallies[row][key])]);
  await run.writeTable(`${stem}.tabulate.tsv`, tableOfRows(['name', 'barcode', ...TALLY_COLUMNS], rows));
  return {
    ...outcome,
    tally: tallyOf(run, name, [counted(barcodes, tallies)]),
    tallies,
    dropped: { ...outcome.dropped, ...dropped },
  };
}

function counted(rows: { sequence: string }[], figures: { count: number }[]): Counted {
  return {
    sequences: textFromStrings(rows.map(({ sequence }) => sequence)),
    counts: new Float64Array(figures.map((one) => one.count)),
  };
}
