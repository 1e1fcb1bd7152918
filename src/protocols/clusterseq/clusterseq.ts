import { bars } from '../../report/bar-charts.js';
import { facts, table } from '../../report/blocks.js';
import { abundanceCharts, qualityCharts, sizeChart } from '../bulk/charts.js';
import type { SampleCounts } from '../bulk/count-matrix.js';
import { fateCharts, recordFates } from '../bulk/read-fates.js';
import { total } from '../bulk/sequence-counts.js';
import { fileNames } from '../file-names.js';
import type { Protocol } from '../protocol.js';
import type { Run } from '../run.js';
import { areClusterFiles, readClusterFiles } from './cluster-files.js';
import { type ClusteredLibrary, clusterLibrary } from './cluster-library.js';
import { mergeSamples } from './merge.js';
import { type Settings, settingsSchema } from './settings.js';
import { readTaglist } from './taglist.js';

const STAGES = { 'Have the markers': ['noFlanks'], 'Have few enough N': ['tooManyUnknown'] };

export const clusterseq: Protocol<typeof settingsSchema.entries> = {
  name: 'clusterseq',
  description: 'ClusterSeq: split reads by tag, cluster their barcodes, and compare the tags.',
  input: 'FASTQ files or, to merge only, the _clusters.csv files of earlier runs.',
  extraInputs: { taglist: { description: "Each FASTQ file's name and its tags.", required: false } },
  settings: settingsSchema,
  async run(run, settings) {
    const isMergeOnly = areClusterFiles(run.inputs.input);
    const samples = isMergeOnly ? await readClusterFiles(run) : await clusterReads(run, settings);
    if (settings.seed !== 0 && settings.subsample === 1) run.warn('--seed has no effect without --subsample.');
    if (settings.filterRule !== 'each' && settings.minCountForFilter === 0)
      run.warn('--filter-rule has no effect without --min-count-for-filter.');
    const reads = samples.map(({ tally }) => total(tally.counts));
    const merged = await mergeSamples(run, samples, settings);
    const figures = { samples: samples.length, barcodes: merged.matrix.counts.length, filtered: merged.filtered };
    Object.assign(run.summary, figures);
    run.report(
      'Samples',
      facts({ Samples: figures.samples, Barcodes: figures.barcodes, 'Pass the filter': figures.filtered }),
      table(
        { title: 'Before the merge' },
        ['Sample', 'Reads', 'Clusters'],
        samples.map(({ name, tally }, at) => [name, reads[at], tally.counts.length]),
      ),
      bars(
        { title: 'Merged clusters by their reads', x: 'Clusters' },
        merged.histogram.map(([name, value]) => ({ name, value })),
      ),
      abundanceCharts(merged.matrix, 'Reads'),
    );
  },
};

async function clusterReads(run: Run, settings: Settings): Promise<SampleCounts[]> {
  const libraries = await readTaglist(run);
  if (!settings.leftFlank && !settings.rightFlank) {
    run.warn('There is no --left-flank or --right-flank, so the barcode is whatever follows the tag.');
  }
  const stems = fileNames(libraries.map(({ name }) => name));
  const done: ClusteredLibrary[] = [];
  for (const library of libraries)
    done.push(await clusterLibrary(run, library, stems.get(library.name) ?? '', settings));
  recordFates(run.summary, done);
  run.report(
    'Reads',
    fateCharts(done, { ...(settings.subsample < 1 && { Sampled: ['notSampled'] }), ...STAGES }, 'Have a listed tag'),
    qualityCharts('Reads', done),
    sizeChart(done.map(({ sizes }) => sizes)),
  );
  return done.flatMap(({ samples }) => samples);
}
