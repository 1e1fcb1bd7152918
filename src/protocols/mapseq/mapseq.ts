import { fileNames } from '../file-names.js';
import { load } from '../folder/stored-arrays.js';
import type { Protocol } from '../protocol.js';
import { groupSources } from './file-pairs.js';
import { filterBrain } from './filter-brain.js';
import { translate } from './lab-config.js';
import { makeMatrices } from './matrices.js';
import { account, type Outcome, warnOfSurprises } from './outcome.js';
import { barcodeRows, matrixRows } from './outputs.js';
import { addReport } from './report.js';
import { brainsOf, readSamples, samplesInSource } from './samples.js';
import { checkLayout, settingsSchema } from './settings.js';
import { barcodeStep, collapseStep, countStep } from './steps.js';

export const mapseq: Protocol<typeof settingsSchema.entries> = {
  name: 'mapseq',
  description: 'MAPseq: from read pairs to spike-in normalised projection matrices for each brain.',
  input: 'the FASTQ files of read 1 and read 2, any number of pairs, or their folder.',
  extraInputs: {
    samples: { description: 'The sample sheet, with a primer, a site and a brain in each row.', required: true },
    ssi: { description: 'The table of sample indexes: a label such as BC1, and its bases.', required: true },
  },
  settings: settingsSchema,
  profiles: {
    novaseq: { sourceRegex: '(.+?_S.+?_L.+?)_' },
    'no-injection': { requireInjection: false, includeInjection: false },
  },
  translate,
  async run(run, settings) {
    checkLayout(settings);
    const { samples, labels } = await readSamples(run, settings);
    const sources = groupSources(run.inputs.input, settings);
    const allowed = sources.map((source) => samplesInSource(run, source, samples));
    const counted = await countStep(run, sources, settings);
    const collapsed = await collapseStep(run, counted, allowed, samples, settings);
    const tabulated = await barcodeStep(run, collapsed, samples, settings);
    for (const name of ['anomalies.tsv', 'collapse_map.tsv']) await run.publish(collapsed, name);
    for (const name of ['vbctable.tsv', 'controls.tsv']) await run.publish(tabulated, name);

    const table = await load(tabulated, tabulated.value);
    const present = new Set(table.sample);
    const brains = brainsOf(samples.filter((_, sample) => present.has(sample)));
    const filtered = brains.map((brain) => filterBrain(table, samples, brain, settings));
    await run.writeTable('vbcfiltered.tsv', barcodeRows(table, samples, filtered));
    const matrices = filtered.flatMap((brain) => makeMatrices(table, samples, brain) ?? []);
    const stems = fileNames(brainsOf(samples));
    for (const brain of matrices) {
      for (const kind of ['rbcm', 'sbcm', 'nbcm'] as const) {
        await run.writeTable(`${stems.get(brain.brain)}.${kind}.tsv`, matrixRows(table, samples, brain[kind]));
      }
    }

    const outcome: Outcome = {
      settings,
      samples,
      labels,
      counted: counted.value,
      collapsed: collapsed.value,
      table,
      filtered,
      matrices,
    };
    const { rowCounts, funnel } = account(outcome, run.summary);
    await run.writeFile('row_counts.json', `${JSON.stringify(rowCounts, null, 2)}\n`);
    warnOfSurprises(outcome, (message) => run.warn(message));
    await addReport(run, outcome, funnel);
  },
};
