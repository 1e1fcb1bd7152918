import { HamtileError } from '../../errors.js';
import type { Source } from '../../formats/source.js';
import type { TextColumn } from '../../sequences/rows.js';
import { countMatrix } from '../bulk/count-matrix.js';
import { recordFates } from '../bulk/read-fates.js';
import { samplesInput } from '../bulk/samples.js';
import { readTally } from '../bulk/tally-tables.js';
import type { Protocol } from '../protocol.js';
import type { Run } from '../run.js';
import { type CuredSample, cureSample } from './cure.js';
import { writeOutputs } from './outputs.js';
import { tagPattern } from './pattern.js';
import { addReport } from './report.js';
import { selectSamples } from './samples.js';
import { type Settings, settingsSchema } from './settings.js';
import { tagStep } from './tags.js';

export const cellbarcode: Protocol<typeof settingsSchema.entries> = {
  name: 'cellbarcode',
  description: 'CellBarcode: find barcodes and UMIs by a pattern, and remove the spurious ones.',
  input: 'the FASTQ files of any number of samples, or their folder.',
  extraInputs: {
    ...samplesInput,
    allow: { description: 'Keep only the barcodes in this list.', required: false },
    block: { description: 'Remove the barcodes in this list.', required: false },
  },
  settings: settingsSchema,
  profiles: {
    'mef-vdj': { pattern: '(?P<umi>[ACGT]{12})CTCGAGGTCATCGAAGTATC(?P<barcode>[ACGT]+)CCGTAGCAAGCTCGAGAGTAGACCTACT' },
  },
  async run(run, given) {
    const pattern = tagPattern(given);
    const settings = { ...given, value: given.value ?? (pattern.hasUmi ? 'molecules' : 'reads') };
    checkSettings(run, settings, pattern.hasUmi);
    const samples = await selectSamples(run, settings);
    const lists = { allow: await readList(run, run.inputs.allow), block: await readList(run, run.inputs.block) };
    const cured: CuredSample[] = [];
    for (const sample of samples) cured.push(await cureSample(run, sample, await tagStep(run, sample, pattern), lists));
    const matrix = countMatrix(run, cured);
    await writeOutputs(run, cured, matrix);
    recordFates(run.summary, cured);
    Object.assign(run.summary, { samples: cured.length, barcodes: matrix.counts.length });
    addReport(run, cured, matrix, settings);
  },
};

function checkSettings(run: Run, settings: Settings, hasUmi: boolean): void {
  if (settings.value === 'molecules' && !hasUmi) {
    throw new HamtileError('usage', '--value molecules: the pattern has no UMI. Add a group for it, or count reads.');
  }
  const stray = settings.highlight?.find((barcode) => !/^[ACGTUN]+$/i.test(barcode));
  if (stray !== undefined) throw new HamtileError('usage', `--highlight "${stray}": give the bases of a barcode.`);
  if (settings.value === 'reads' && (settings.umiMinReads > 1 || settings.fish || settings.uniqueUmi)) {
    run.warn('Reads are counted, not UMIs, so --umi-min-reads, --fish and --unique-umi have no effect.');
  }
  if (settings.metric === 'hamming' && settings.insertCost * settings.deleteCost * settings.replaceCost > 1) {
    run.warn('Edit costs have no effect without --metric levenshtein.');
  }
  if (settings.autoMinCount && settings.minCount > 0) run.warn('--auto-min-count takes the place of --min-count.');
}

async function readList(run: Run, sources: Source[] = []): Promise<TextColumn | undefined> {
  if (sources.length === 0) return undefined;
  return (await readTally(run, sources, { countColumn: 'none' })).tally.sequences;
}
