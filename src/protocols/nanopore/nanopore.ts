import type { Source } from '../../formats/source.js';
import { readCellList } from '../../operations/input/read-lists.js';
import { warnOfUnusedRatio } from '../../operations/options/engine-options.js';
import { prepareGenes } from '../../operations/options/molecule-options.js';
import { warnOfNoEffect } from '../../operations/options/unused-options.js';
import { emptySummary } from '../../summary.js';
import { keptAnnotation } from '../cells/kept-annotation.js';
import { Overview } from '../cells/overview.js';
import { prepareIndex } from '../cells/prepare-index.js';
import type { Protocol } from '../protocol.js';
import { alignerOf } from './label-sample.js';
import { planSamples } from './plan.js';
import type { SampleReferences } from './run-sample.js';
import { runSample } from './run-sample.js';
import { findSamples } from './samples.js';
import { settings } from './settings.js';

const OVERVIEW = [
  'sample',
  'reads',
  'subreads',
  'full_length',
  'reads_with_barcode',
  'cells',
  'median_molecules',
  'median_genes',
  'saturation',
];

export const nanopore: Protocol<typeof settings.entries> = {
  name: 'nanopore',
  description: 'Find cell barcodes and UMIs in Nanopore reads, and count the molecules of each gene in each cell.',
  input: 'FASTQ or BAM files, their folder, or a folder of barcode folders.',
  subfolderDepth: 1,
  extraInputs: {
    genome: {
      description: "The genome as FASTA, or minimap2's index. Without one, only barcodes are called.",
      required: false,
    },
    annotation: {
      description: 'The genes, as GTF or GFF3. Without it, they come from the tags of a BAM file.',
      required: false,
    },
    whitelist: {
      description: 'The cell barcodes. Several files are the parts of a split barcode, in order.',
      required: false,
    },
    samples: {
      description: 'Sheets that name the barcode folders, and may give each its kit, cells and genome.',
      required: false,
    },
  },
  settings,
  async run(run, given) {
    const plans = planSamples(run, await findSamples(run), given);
    const notes = emptySummary('nanopore');
    run.note(notes);
    warnOfUnusedRatio(notes, given.umiRatio, [given.umiMethod], 'umiRatio');
    if (run.inputs.genome?.length && plans.every(({ genome }) => !genome))
      warnOfNoEffect(notes, 'genome', 'the reads are aligned already');
    // Samples share what they have in common. Faults in lists and annotations show before any reads are aligned.
    const made = new Map<string, unknown>();
    const all = Object.values(run.inputs).flat();
    const shared = async <Value>(sources: Source[], kind: unknown[], make: () => Promise<Value>): Promise<Value> => {
      const key = JSON.stringify([sources.map((source) => all.indexOf(source)), kind]);
      if (!made.has(key)) made.set(key, await make());
      return made.get(key) as Value;
    };
    const references: Omit<SampleReferences, 'index'>[] = [];
    for (const { whitelist, annotation, settings: own } of plans) {
      const lists: SampleReferences['lists'] = [];
      for (const list of whitelist) lists.push(await shared([list], [], () => readCellList(list, notes, run.context)));
      // Every subread has been turned to the strand of its RNA.
      const options = {
        geneTag: own.geneTag,
        featureType: own.featureType,
        strandedness: own.strandedness === 'none' ? 'none' : 'forward',
        largestOverlap: own.severalGenes === 'largest',
      } as const;
      const read = keptAnnotation(run, `annotation-${references.length}`);
      references.push({
        lists,
        genesFor: await shared(annotation, [options], () =>
          prepareGenes(annotation, options, notes, run.context, read),
        ),
      });
    }
    const overview = new Overview(run, OVERVIEW);
    for (const [at, plan] of plans.entries()) {
      const { genome } = plan;
      const aligner = alignerOf(plan.settings);
      const index =
        genome &&
        (await shared([genome], [aligner.preset], () =>
          prepareIndex(run, genome, aligner, `index-${run.inputs.genome?.indexOf(genome)}-${aligner.preset}`),
        ));
      await runSample(run, plan, { ...references[at], index }, overview);
    }
    await overview.finish();
  },
};
