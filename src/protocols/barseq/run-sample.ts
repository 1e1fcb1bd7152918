import { type RecordBatch, Schema } from 'apache-arrow';
import type { Source } from '../../formats/source.js';
import type { WritableTable } from '../../formats/write-table.js';
import { cluster } from '../../operations/cluster.js';
import { extract } from '../../operations/extract.js';
import { recordBatch } from '../../operations/results/result-columns.js';
import type { CycleFigures } from '../../reads/cycles.js';
import type { SampleCounts } from '../bulk/count-matrix.js';
import { readCounts } from '../bulk/read-counts.js';
import { droppedBy, type ReadFates } from '../bulk/read-fates.js';
import { heapBytes, STAGE_BYTES } from '../bulk/room.js';
import type { FileSample } from '../bulk/samples.js';
import { total } from '../bulk/sequence-counts.js';
import type { Step } from '../folder/step.js';
import type { Run } from '../run.js';
import { asSource, tableOfRows } from '../tables.js';
import type { Barcode } from './barcode-file.js';
import { clusterCores } from './cluster-cores.js';
import { mapClusters } from './map-clusters.js';
import { readOptions, type Settings, STEPS } from './settings.js';
import { type Cluster, readClusters, readMap } from './step-tables.js';
import { TALLY_COLUMNS, type Tally, tabulate } from './tabulate.js';

/** What the steps that ran have found. `counts` are those of the last. */
export interface SampleOutcome extends SampleCounts, ReadFates {
  cycles?: CycleFigures;
  /** The distinct sequences of each cluster. */
  sizes: number[];
  /** The score and the reads of each cluster that was aligned to a barcode. */
  alignments: { score: number; total: number }[];
  tallies?: Tally[];
}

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
  const outcome: SampleOutcome = { name, counts: new Map(), reads: 0, dropped: {}, sizes: [], alignments: [] };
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
    if (!runs('cluster')) return { ...outcome, counts: (await readCounts(run, input, COUNT_TABLE)).counts };
  }
  if (runs('cluster')) {
    const rules = pick(settings, ['minCoreCount', 'clusterMismatches', 'oneCore', 'clusterCandidates', 'clusterScore']);
    const step = await run.step(`cluster-${stem}`, [needs, rules], async (files) => {
      const { counts, summary } = await readCounts(run, input, runs('count') ? COUNT_TABLE : {}, STAGE_BYTES.cores);
      return { ...(await clusterCores(run, files, counts, rules)), dropped: droppedBy(summary) };
    });
    outcome.dropped = { ...outcome.dropped, ...step.value.dropped };
    if (step.value.cores === 0) run.warn(`${name}: no sequence has the reads of a core. See --min-core-count.`);
    await finish(step, 'clusters.tsv');
  }
  if (runs('map')) {
    const rules = pick(settings, ['mapMismatches', 'mapCandidates', 'mapMinCount']);
    const listed = barcodes.map(({ sequence }) => sequence);
    const step = await run.step(`map-${stem}`, [needs, listed, rules], async (files) =>
      files.writeTable('map.tsv', await mapClusters(run, await readClusters(run, input), barcodes, rules)),
    );
    await finish(step, 'map.tsv');
  }

  const mapped = settings.until === 'cluster' ? undefined : await readMap(run, input);
  const clusters: Cluster[] = mapped ?? (await readClusters(run, input));
  if (!runs('count')) outcome.reads = total(clusters.map((one) => one.total)) + total(Object.values(outcome.dropped));
  outcome.sizes = clusters.map(({ members }) => members);
  outcome.alignments = (mapped ?? [])
    .filter(({ status }) => status === 'alignment')
    .map(({ score, total }) => ({ score, total }));
  if (!mapped || !runs('tabulate')) {
    return { ...outcome, counts: new Map(clusters.map((one) => [one.sequence, one.total])) };
  }
  const rowBytes = heapBytes({ sequences: barcodes.length, bases: 0 }, STAGE_BYTES.map);
  run.heap.require(rowBytes, `The table of ${name}`);
  const { tallies, dropped } = tabulate(mapped, barcodes, settings.mapScore);
  const rows = barcodes.map((one, row) => [one.name, one.sequence, ...TALLY_COLUMNS.map((key) => tallies[row][key])]);
  await run.writeTable(`${stem}.tabulate.tsv`, tableOfRows(['name', 'barcode', ...TALLY_COLUMNS], rows));
  const counts = new Map(barcodes.map(({ sequence }, row) => [sequence, tallies[row].total]));
  return { ...outcome, counts, tallies, dropped: { ...outcome.dropped, ...dropped } };
}
