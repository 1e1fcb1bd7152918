import { HamtileError } from '../../errors.js';
import { labelFile, sampleOfFile } from '../../formats/reads/file-names.js';
import { readCellList } from '../../operations/input/read-lists.js';
import type { SequenceSet } from '../../sequences/packed.js';
import { emptySummary } from '../../summary.js';
import { recordFates } from '../bulk/read-fates.js';
import { type FileSample, samplesInput, samplesOfFiles } from '../bulk/samples.js';
import { total } from '../bulk/sequence-counts.js';
import { Faults } from '../faults.js';
import { fileNames } from '../file-names.js';
import { load, store } from '../folder/stored-arrays.js';
import type { Protocol } from '../protocol.js';
import type { Run } from '../run.js';
import { chooseArray, type TargetArray } from './array.js';
import { type Bank, readBank } from './bank/bank-file.js';
import { BankModel } from './bank/model.js';
import { ALIGNMENTS_FILE, type CallRules, callSample } from './call-sample.js';
import { chooseLayout, type ReadLayout } from './layout.js';
import { writeSample, writeTables } from './outputs.js';
import { readSample } from './read-sample.js';
import { addReport } from './report.js';
import { countAlleles, diversityOf, editedOf, type SampleResult, uncalledReads } from './sample-result.js';
import { arrayInputs, type Settings, settingsSchema } from './settings.js';
import { findWarnings, OFF_TARGET_REASONS, warningsText } from './warnings.js';

const BYTES_PER_ALLELE = 2000;

export const carlin: Protocol<typeof settingsSchema.entries> = {
  name: 'carlin',
  description: 'CARLIN: call the edited allele of each molecule or cell in an array of Cas9 targets.',
  input: 'merged bulk reads, single-cell read pairs or Sanger sequences, or their folder.',
  extraInputs: {
    ...samplesInput,
    ...arrayInputs,
    whitelist: { description: 'The cell barcodes. Reads are corrected to them, or dropped.', required: false },
    bank: { description: 'Allele frequencies from carlin-bank, to say which alleles are rare.', required: false },
  },
  settings: settingsSchema,
  async run(run, settings) {
    const layout = chooseLayout(settings);
    const { unit } = layout;
    checkSettings(run, settings, layout);
    const array = await chooseArray(run, settings.array);
    const { name: arrayName } = array.definition;
    const bank = run.inputs.bank?.length ? await readBank(run.inputs.bank, arrayName) : undefined;
    const whitelists = await readWhitelists(run);
    const found = await findSamples(run, layout);
    const stems = fileNames(found.map(({ name }) => name));
    const samples: SampleResult[] = [];
    for (const sample of found) {
      const stem = stems.get(sample.name) ?? '';
      const place = { stem, folder: found.length > 1 ? `samples/${stem}/` : '' };
      samples.push(
        await runSample(run, { ...sample, ...place }, array, layout, callRules(settings, layout), whitelists),
      );
    }
    requireAmplicons(samples, arrayName, settings);
    if (bank) addChances(run, samples, bank, settings.founders);
    for (const sample of samples) {
      const warnings = findWarnings(sample, unit, whitelists.length > 0);
      for (const message of Object.values(warnings).flat())
        run.warn(found.length > 1 ? `${sample.name}: ${message}` : message);
      await run.writeFile(`${sample.folder}Warnings.txt`, warningsText(warnings));
      await writeSample(run, sample, arrayName, unit);
    }
    await writeTables(run, samples, arrayName, unit, bank !== undefined);
    recordFates(run.summary, samples);
    Object.assign(run.summary, {
      samples: samples.length,
      inserts: total(samples.map(({ calls }) => calls.inserts)),
      aligned: total(samples.map(({ calls }) => calls.aligned)),
      [unit === 'cell' ? 'cells' : 'molecules']: total(samples.map(({ alleles }) => diversityOf(alleles).tags)),
      alleles: new Set(samples.flatMap(({ alleles }) => alleles.map(({ annotation }) => annotation))).size,
    });
    addReport(run, samples, array, unit);
  },
};

function checkSettings(run: Run, settings: Settings, { unit }: ReadLayout): void {
  if (unit !== 'cell' && (run.inputs.whitelist?.length || settings.cellCutoff || settings.maxCells)) {
    const cause = '--whitelist, --cell-cutoff and --max-cells are for single cells, and the layout has no cell barcode';
    throw new HamtileError('usage', `${cause}. Set --preset or --read-structure.`);
  }
  if (unit === 'sequence' && (settings.umiCutoff || settings.maxMolecules))
    run.warn('--umi-cutoff and --max-molecules have no effect: the layout has no UMI.');
  if (settings.founders && !run.inputs.bank?.length) run.warn('--founders has no effect without --bank.');
}

function callRules(settings: Settings, { unit }: ReadLayout): CallRules {
  const { umiMinReads, umiCutoff, maxMolecules, cellMinReads, cellCutoff, maxCells, keepMismatches, alignments } =
    settings;
  const umis = { distance: settings.umiDistance, minReads: umiMinReads, cutoff: umiCutoff, most: maxMolecules };
  const cells = { distance: settings.barcodeDistance, minReads: cellMinReads, cutoff: cellCutoff, most: maxCells };
  return { unit, umis, cells, keepMismatches, alignments };
}

async function readWhitelists(run: Run): Promise<SequenceSet[]> {
  const summary = emptySummary('carlin');
  const lists: SequenceSet[] = [];
  for (const source of run.inputs.whitelist ?? []) lists.push((await readCellList(source, summary, run.context)).set);
  run.note(summary);
  return lists;
}

/** Without a sheet, Sanger files are one sample, and so are mates whose names do not say which belong together. */
async function findSamples(run: Run, { unit, hasMates, cuts }: ReadLayout): Promise<FileSample[]> {
  const { input, samples } = run.inputs;
  const isUnlabelled = hasMates && (cuts.mates === 'ordered' || input.some(({ name }) => !labelFile(name)));
  const isOne = !samples?.length && (unit === 'sequence' || isUnlabelled);
  const faults = new Faults();
  const found = await samplesOfFiles(run, {}, faults, (path) => sampleOfFile(isOne ? input[0].name : path, hasMates));
  faults.throwIfAny();
  if (isOne && isUnlabelled && input.length > 2) {
    run.warn('All the reads were taken for one sample. To keep several apart, name the files SAMPLE_R1 and SAMPLE_R2.');
  }
  return found;
}

async function runSample(
  run: Run,
  { name, stem, folder, sources }: FileSample & { stem: string; folder: string },
  array: TargetArray,
  layout: ReadLayout,
  rules: CallRules,
  whitelists: SequenceSet[],
): Promise<SampleResult> {
  const read = await run.step(`reads-${stem}`, [sources, array.definition, layout], async (files) => {
    const { tally, ...fates } = await readSample(run, sources, array.definition, layout);
    return { ...fates, tally: await store(files, 'tally', tally) };
  });
  const called = await run.step(`alleles-${stem}`, [read, rules, run.inputs.whitelist], async (files) =>
    store(files, 'calls', await callSample(run, await load(read, read.value.tally), array, rules, whitelists, files)),
  );
  if (rules.alignments) await run.publish(called, ALIGNMENTS_FILE, folder + ALIGNMENTS_FILE);
  const calls = await load(called, called.value);
  run.heap.require(BYTES_PER_ALLELE * calls.annotations.length, `${name}: listing its alleles`);
  const { reads, rejected } = read.value;
  const dropped = { ...read.value.dropped, ...uncalledReads(calls) };
  return {
    name,
    folder,
    reads,
    dropped,
    rejected,
    calls,
    tags: calls.cells ?? calls.umis,
    alleles: countAlleles(array, calls),
  };
}

function requireAmplicons(samples: SampleResult[], array: string, { preset }: Settings): void {
  const reads = total(samples.map((sample) => sample.reads));
  const lost = total(
    samples.flatMap(({ dropped }) => [...OFF_TARGET_REASONS, 'noSecondary'].map((reason) => dropped[reason] ?? 0)),
  );
  if (reads === 0 || lost < reads) return;
  const others = preset === 'bulk' ? '; sanger is for sequences without a UMI' : '';
  const way = `Check --array and --preset (now ${preset}${others}), or try --anchor none.`;
  throw new HamtileError('input', `${samples[0].name}: no read has the flanks of ${array} where they belong. ${way}`);
}

function addChances(run: Run, samples: SampleResult[], bank: Bank, founders: number | undefined): void {
  const model = new BankModel(new Map(bank.alleles.map(({ allele, count }) => [allele, count])));
  for (const { name, alleles } of samples) {
    const { edited } = diversityOf(alleles);
    for (const allele of editedOf(alleles))
      allele.chances = model.chances(allele.annotation, allele.tags.length, edited, founders);
    if (bank.samples.some((sample) => sample.name === name && sample.count === edited)) {
      run.warn(
        `${name} seems to be in the bank, which makes its alleles look common. Build the bank from other samples.`,
      );
    }
  }
}
