import { HamtileError } from '../../errors.js';
import { sampleOfFile } from '../../formats/reads/file-names.js';
import { unlike } from '../bulk/count-matrix.js';
import { keptReads, recordFates } from '../bulk/read-fates.js';
import { lastPart, samplesInput, samplesOfFiles } from '../bulk/samples.js';
import { Faults } from '../faults.js';
import { fileNames } from '../file-names.js';
import type { Protocol } from '../protocol.js';
import { tableOfRows } from '../tables.js';
import { readBarcodes } from './barcode-file.js';
import { addReport } from './report.js';
import { runSample, type SampleOutcome } from './run-sample.js';
import { STEPS, settingsSchema } from './settings.js';

export const barseq: Protocol<typeof settingsSchema.entries> = {
  name: 'barseq',
  description: 'BarSeq: count, cluster, map and tabulate reads against known barcodes.',
  input: "qseq or FASTQ files or, with --from, an earlier step's tables.",
  extraInputs: {
    reference: { description: 'The known barcodes, with a name and a sequence in each row.', required: false },
    ...samplesInput,
  },
  settings: settingsSchema,
  async run(run, settings) {
    const { from, until } = settings;
    if (STEPS.indexOf(from) > STEPS.indexOf(until)) {
      throw new HamtileError('usage', `--from ${from} comes after --until ${until}. The order is ${STEPS.join(', ')}.`);
    }
    if (STEPS.indexOf(until) >= STEPS.indexOf('map') && !run.inputs.reference?.length) {
      throw new HamtileError('usage', '--reference is required to map and tabulate. Give it, or set --until cluster.');
    }
    const faults = new Faults();
    const samples = await samplesOfFiles(run, {}, faults, from === 'count' ? sampleOfReads : sampleOfTable);
    const barcodes = await readBarcodes(run, faults);
    faults.throwIfAny();

    const stems = fileNames(samples.map(({ name }) => name));
    const done: SampleOutcome[] = [];
    for (const sample of samples)
      done.push(await runSample(run, sample, stems.get(sample.name) ?? '', barcodes, settings));
    if (until === 'tabulate') {
      const names = done.map(({ name }) => name);
      const corner = ['name', 'barcode'].map((title) => unlike(title, names));
      const rows = barcodes.map(({ name, sequence }, row) => [
        name,
        sequence,
        ...done.map(({ tallies }) => tallies?.[row].count ?? 0),
      ]);
      await run.writeTable('matrix.tsv', tableOfRows([...corner, ...names], rows));
    }
    for (const sample of until === 'tabulate' ? done : []) {
      const [counted, reads] = [keptReads(sample), sample.reads].map(Math.round);
      if (counted >= reads / 2) continue;
      const way = 'Check --reference, and that --trim-start and --truncate leave just the barcode';
      run.warn(`${sample.name}: only ${counted} of ${reads} reads count for a barcode. ${way}.`);
    }
    recordFates(run.summary, done);
    Object.assign(run.summary, { samples: done.length });
    addReport(run, done, settings);
  },
};

/** The tiles of a qseq lane, `s_1_1_0001_qseq.txt` and so on, are one sample. */
function sampleOfReads(path: string): string {
  return sampleOfFile(path, false).replace(/^(s_\d+)_\d_\d+_qseq$|[._]qseq$/, '$1');
}

function sampleOfTable(path: string): string {
  return lastPart(path).replace(/(?<=.)([._](counts|clusters|map))?\.\w+(\.gz)?$/, '');
}
