import { requireAligner } from '../../alignments/aligners.js';
import type { LabelSettings } from '../../alignments/labels.js';
import { HamtileError } from '../../errors.js';
import { readCellList } from '../../operations/input/read-lists.js';
import { prepareGenes } from '../../operations/options/molecule-options.js';
import { table } from '../../report/blocks.js';
import { cycleCharts, sampleAgainstSample } from '../../report/common-charts.js';
import { emptySummary, recordDropped, type Summary } from '../../summary.js';
import { Faults } from '../faults.js';
import type { Protocol } from '../protocol.js';
import type { Run } from '../run.js';
import { type Cell, tableOfRows } from '../tables.js';
import { ALIGNED_FILE, alignSample, prepareIndex } from './align-sample.js';
import { findCells } from './cell-metrics.js';
import { type Counts, countSample } from './count-sample.js';
import { type Layout, layoutOf } from './presets.js';
import { COUNTED, FATES } from './read-labels.js';
import { sampleBlocks, sampleFigures, total } from './sample-report.js';
import { findSamples } from './samples.js';
import { saturationCurve } from './saturation.js';
import { type Settings, settings } from './settings.js';
import { writeSample } from './write-sample.js';

/** A list this short names wells or known cells. A longer one names all the barcodes that a kit can give. */
const MOST_LISTED_CELLS = 50_000;
const MOST_SAMPLES_SHOWN = 24;
const OVERVIEW = ['sample', 'reads', 'cells', 'outliers', 'median_molecules', 'median_genes', 'saturation'];

export const singleCell: Protocol<typeof settings.entries> = {
  name: 'single-cell',
  description: 'Count the molecules of each gene in each cell, from short reads or aligned BAM files.',
  input: 'FASTQ files or their folder, or an aligned BAM file for each sample.',
  extraInputs: {
    genome: { description: "The genome as FASTA, or the aligner's index. Aligned reads need none.", required: false },
    annotation: {
      description: 'The genes, as GTF or GFF3. Without it, they come from the tags of a BAM file.',
      required: false,
    },
    whitelist: {
      description: 'The cell barcodes. Several files are the parts of a split barcode, in order.',
      required: false,
    },
    samples: { description: 'A sheet that names the samples, and may give each its expected cells.', required: false },
  },
  settings,
  async run(run, given) {
    const layout = layoutOf(given);
    const samples = await findSamples(run, given, layout);
    const { genome = [], annotation = [], whitelist = [] } = run.inputs;
    const aligns = samples.some(({ isAligned }) => !isAligned);
    checkSettings(run, given, layout, aligns);
    const notes = emptySummary('single-cell');
    run.note(notes);
    const lists = [];
    for (const source of whitelist) lists.push(await readCellList(source, notes, run.context));
    const isShort = lists.length === 1 && lists[0].set.size <= MOST_LISTED_CELLS;
    const genesFor = await prepareGenes(annotation, { ...given, ...layout }, notes, run.context);
    const references = { lists, keepsListed: isShort, genesFor };
    const index = aligns ? await prepareIndex(run, genome[0], given) : '';

    const rows: Record<string, Cell>[] = [];
    const profiles: { name: string; byGene: Map<string, number> }[] = [];
    for (const sample of samples) {
      const { name, expectedCells } = sample;
      const step = sample.isAligned ? undefined : await alignSample(run, sample, layout, given, index);
      const alignments = step?.source(ALIGNED_FILE) ?? sample.sources[0];
      const labels: LabelSettings = step ? { cell: 'CR', umi: step.value.hasUmis ? 'UR' : 'none' } : given;
      const counts = await countSample(run, alignments, labels, references, given);
      const cells = findCells(counts, {
        ...given,
        expectedCells,
        cells: given.cells ?? (isShort && !expectedCells ? 'all' : 'knee'),
      });
      const result = { counts, cells, depths: saturationCurve(counts, cells) };
      await writeSample(
        run,
        `samples/${sample.folder}`,
        alignments,
        result,
        (lists.length === 1 && lists[0].names) || new Map(),
        given,
      );

      const tally = accountFor(counts, step?.value.dropped ?? {});
      run.summary.rows = run.summary.count += tally.rows;
      for (const [reason, amount] of Object.entries(tally.dropped))
        recordDropped(run.summary, reason, amount.rows, amount.count);
      const figures = sampleFigures(result, tally.rows);
      warnOfLosses(run, name, figures);
      rows.push({ sample: name, ...figures });
      profiles.push({ name, byGene: geneTotals(counts) });
      if (rows.length <= MOST_SAMPLES_SHOWN)
        run.report(name, sampleBlocks(result, tally), cycleCharts(step?.value.cycles ?? {}));
    }

    const [columns, values] = [Object.keys(rows[0]), rows.map((row) => Object.values(row))];
    await run.writeTable('samples.tsv', tableOfRows(columns, values));
    const [cells, molecules] = ['cells', 'molecules'].map((key) => total(rows.map((row) => Number(row[key]))));
    Object.assign(run.summary, { samples: rows.length, cells, molecules });
    if (samples.length === 1) return;
    const genes = [...new Set(profiles.flatMap(({ byGene }) => [...byGene.keys()]))];
    const compared = profiles.map(({ name, byGene }) => ({ name, counts: genes.map((gene) => byGene.get(gene) ?? 0) }));
    const overview = table(
      { title: 'Samples' },
      OVERVIEW.map((column) => column.replaceAll('_', ' ')),
      rows.map((row) => OVERVIEW.map((column) => row[column])),
    );
    run.sections.unshift({
      title: 'All samples',
      blocks: [overview, ...sampleAgainstSample(compared, { unit: 'Molecules', item: 'gene' })],
    });
  },
};

function checkSettings({ inputs }: Run, given: Settings, layout: Layout, aligns: boolean): void {
  const faults = new Faults();
  const rules = [given.cells, given.expectedCells, given.minMolecules].filter((rule) => rule !== undefined);
  if (rules.length > 1)
    faults.add('', '--cells, --expected-cells and --min-molecules each say what a cell is. Keep one.');
  if (aligns) {
    if (!(layout.readStructure ?? layout.pattern ?? layout.pattern2)) {
      faults.add('', 'Say where the barcodes are in the reads, with --preset, --read-structure or --pattern.');
    }
    if (inputs.genome?.length !== 1)
      faults.add('', "Aligning needs one --genome: a FASTA file, or the aligner's index.");
    if (!inputs.annotation?.length) faults.add('', 'Counting new alignments needs --annotation: a GTF or GFF3 file.');
    try {
      requireAligner(given.aligner);
    } catch (error) {
      if (!(error instanceof HamtileError)) throw error;
      faults.add('', error.message);
    }
  }
  faults.throwIfAny('usage');
}

/** Every read is counted, or dropped for one reason. `before` are those that never reached the aligner. */
function accountFor({ rejected, fates }: Counts, before: Summary['dropped']): Summary {
  const tally = { ...emptySummary(''), dropped: { ...before } };
  const lost = FATES.slice(0, COUNTED).map((fate, index) => [fate, total(fates[index])] as const);
  for (const [reason, reads] of [...Object.entries(rejected), ...lost]) recordDropped(tally, reason, reads, reads);
  tally.rows = total(fates[COUNTED]) + total(Object.values(tally.dropped).map(({ rows }) => rows));
  return tally;
}

function warnOfLosses(run: Run, sample: string, figures: ReturnType<typeof sampleFigures>): void {
  const { reads, reads_with_barcode: barcoded, reads_mapped: mapped, reads_counted: counted } = figures;
  const losses = [
    [barcoded, reads, 'reads have a barcode. Check the preset, and the length and strand of the listed barcodes'],
    [mapped, barcoded, 'reads with a barcode are mapped. Check the genome, and which read is the cDNA'],
    [counted, mapped, 'mapped reads are counted in a gene. Check --strandedness, and the annotation or --gene-tag'],
  ] as const;
  for (const [left, before, advice] of losses)
    if (left < before / 5) run.warn(`${sample}: only ${left} of ${before} ${advice}.`);
}

function geneTotals({ matrix: { features, keys, values } }: Counts): Map<string, number> {
  const sums = new Float64Array(features.length);
  for (let at = 0; at < keys.length; at++) sums[keys[at] % features.length] += values[at];
  return new Map(features.map(({ id }, row) => [id, sums[row]]));
}
