import { requireAligner } from '../../alignments/aligners.js';
import type { LabelSettings } from '../../alignments/labels.js';
import type { ReadLabeller } from '../../cells/read-labels.js';
import { HamtileError } from '../../errors.js';
import type { AlignmentFile } from '../../formats/bam/read-alignments.js';
import { readCellList } from '../../operations/input/read-lists.js';
import { prepareGenes } from '../../operations/options/molecule-options.js';
import { cycleCharts } from '../../report/common-charts.js';
import { emptySummary } from '../../summary.js';
import { findCells, MOST_LISTED_CELLS } from '../cells/cell-metrics.js';
import { countSample } from '../cells/count-sample.js';
import { keptAnnotation } from '../cells/kept-annotation.js';
import { accountFor, Overview } from '../cells/overview.js';
import { prepareIndex } from '../cells/prepare-index.js';
import { moleculeKnee, sampleBlocks, sampleFigures } from '../cells/sample-report.js';
import { saturationCurve } from '../cells/saturation.js';
import { taggedBam } from '../cells/tagged-bam.js';
import { writeSample } from '../cells/write-sample.js';
import { Faults } from '../faults.js';
import type { Protocol } from '../protocol.js';
import type { Run } from '../run.js';
import { ALIGNED_FILE, alignSample } from './align-sample.js';
import { CellFastq } from './cell-fastq.js';
import { chooseLabeller } from './choose-labeller.js';
import { type Layout, layoutOf } from './presets.js';
import { findSamples } from './samples.js';
import { type Settings, settings } from './settings.js';
import { losses, otherVersion, warnOfUnused } from './warnings.js';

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
    warnOfUnused(notes, run.inputs, given, samples);
    const lists: Awaited<ReturnType<typeof readCellList>>[] = [];
    for (const source of whitelist) lists.push(await readCellList(source, notes, run.context));
    const isShort = lists.length === 1 && lists[0].set.size <= MOST_LISTED_CELLS;
    const genesFor = await prepareGenes(annotation, { ...given, ...layout }, notes, run.context, keptAnnotation(run));
    const index = aligns ? await prepareIndex(run, genome[0], { name: given.aligner }) : '';

    const overview = new Overview(run, OVERVIEW);
    for (const sample of samples) {
      const { name, expectedCells } = sample;
      const step = sample.isAligned ? undefined : await alignSample(run, sample, layout, given, index);
      const alignments = step?.source(ALIGNED_FILE) ?? sample.sources[0];
      const labels: LabelSettings = step ? { cell: 'CR', umi: step.value.hasUmis ? 'UR' : 'none' } : given;
      const labellerFor = (file: AlignmentFile): ReadLabeller => chooseLabeller(file, labels, lists, genesFor, given);
      const counts = await countSample(run, alignments, { lists, keepsListed: isShort, labellerFor }, given);
      const cells = findCells(counts, {
        ...given,
        expectedCells,
        cellCalling: given.cellCalling ?? (isShort && !expectedCells ? 'all' : 'knee'),
      });
      const result = { counts, cells, depths: saturationCurve(counts, cells) };
      const folder = `samples/${sample.folder}`;
      await writeSample(run, folder, result, (lists.length === 1 && lists[0].names) || new Map(), given.dropOutliers);
      const fastq = given.cellFastq ? new CellFastq(run.path(`${folder}/fastq`), result) : undefined;
      const tagged = taggedBam(alignments, counts, annotation.length > 0, fastq?.add.bind(fastq), run.context);
      await run.writeFile(`${folder}/tagged.bam`, tagged);
      await fastq?.flush();

      const tally = accountFor(counts, step?.value.dropped ?? {});
      const figures = sampleFigures(result, tally.rows);
      const doubts = [...otherVersion(given, step?.value.cycles.R1), ...losses(figures, annotation.length > 0)];
      for (const doubt of doubts) run.warn(`${name}: ${doubt}`);
      overview.add(name, counts, tally, figures, [
        ...sampleBlocks(result, tally, [moleculeKnee(cells)]),
        ...cycleCharts(step?.value.cycles ?? {}),
      ]);
    }
    await overview.finish();
  },
};

function checkSettings({ inputs }: Run, given: Settings, layout: Layout, aligns: boolean): void {
  const faults = new Faults();
  const rules = [given.cellCalling, given.expectedCells, given.minMolecules].filter((rule) => rule !== undefined);
  if (rules.length > 1)
    faults.add('', '--cell-calling, --expected-cells and --min-molecules each say what a cell is. Keep one.');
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
