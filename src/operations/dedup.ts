import * as v from 'valibot';
import { fittedLikelihood } from '../alignments/dedup/fitted-likelihood.js';
import { type DedupRules, judgeRecords } from '../alignments/dedup/judge-records.js';
import type { MoleculeTags } from '../alignments/dedup/molecule-tags.js';
import type { MoleculeRules } from '../alignments/dedup/open-groups.js';
import { findRareUmis } from '../alignments/dedup/rare-umis.js';
import { type Block, REASONS, VERDICT } from '../alignments/dedup/verdicts.js';
import { GenesFromTags } from '../alignments/genes.js';
import { findLabels } from '../alignments/labels.js';
import { HamtileError } from '../errors.js';
import { editRecords, pickRecords } from '../formats/bam/edit-records.js';
import { type AlignmentFile, readAlignments } from '../formats/bam/read-alignments.js';
import { sortedByPosition, writeBam } from '../formats/bam/write-bam.js';
import { FLAG } from '../formats/reads/read-batch.js';
import { recordDropped, type Summary } from '../summary.js';
import { EngineRun } from './engine/engine-run.js';
import type { FileOperation } from './operation.js';
import { resourceOptions } from './options/engine-options.js';
import {
  geneOptions,
  labelOptions,
  prepareGenes,
  UMI_METHODS,
  umiClustering,
  umiOptions,
} from './options/molecule-options.js';
import { choice, integer, toggle } from './options/option.js';
import { warnOfNoEffect } from './options/unused-options.js';

const DEDUP_METHODS = [...UMI_METHODS, 'percentile'] as const;
const MAX_CLIP = 1000;

const options = v.strictObject({
  by: v.optional(
    choice({ description: 'What duplicates share. By default position, unless a source of genes is given.' }, [
      'position',
      'gene',
    ]),
  ),
  ...labelOptions,
  ...umiOptions,
  method: v.optional(choice({ description: 'How neighbouring UMIs become molecules.' }, DEDUP_METHODS), 'directional'),
  keepDuplicates: toggle({ description: 'Keep every read: flag the duplicates, and add the tags MI and UB.' }),
  minMapq: v.optional(integer({ description: 'Leave out reads with a lower mapping quality.', value: 'Q' }, 0, 255), 0),
  maxClip: v.optional(
    integer({ description: "How far a soft clip can move a read's 5' end." }, 0, 1_000_000),
    MAX_CLIP,
  ),
  ignoreTemplateLength: toggle({ description: "Group pairs by read 1's position alone." }),
  ...geneOptions,
  ...resourceOptions,
});

export interface DedupFigures {
  /** Records in the result. Mates count as two. */
  kept: number;
  molecules: number;
  /** With `keepDuplicates`: the records that were flagged, and those that are in no molecule. */
  duplicates?: number;
  ungrouped?: number;
  /** The error rates that `likelihood` found. */
  model?: Record<string, number>;
}

export const dedup: FileOperation<typeof options.entries, DedupFigures> = {
  name: 'dedup',
  description: 'Keep one read per molecule of a sorted BAM file.',
  extraInputs: { annotation: { description: 'A GTF or GFF3 file, to group reads by its genes.', required: false } },
  fileFormat: 'bam',
  options,
  async run(inputs, options, context) {
    const hasGenes = Boolean(inputs.annotation?.length) || options.geneTag !== undefined;
    if (inputs.input.length > 1) {
      throw new HamtileError('usage', 'dedup takes one file. Run it on each, or join them with samtools merge.');
    }
    if (options.by === 'position' && hasGenes) {
      throw new HamtileError('usage', '--by position uses no genes. Leave out --annotation and --gene-tag, or --by.');
    }
    // Progress is the share of the file that is read, which the many short searches would interrupt.
    const run = await EngineRun.start('dedup', options, { ...context, onProgress: undefined });
    const summary = Object.assign(run.summary, { kept: 0, molecules: 0 });
    const isByGene = hasGenes || options.by === 'gene';
    for (const key of ['strandedness', 'featureType'] as const) {
      const isUsed = options[key] === geneOptions[key].default || inputs.annotation?.length;
      if (!isUsed) warnOfNoEffect(summary, key, 'there is no --annotation');
    }
    if (isByGene && options.maxClip !== MAX_CLIP) warnOfNoEffect(summary, 'maxClip', 'reads are grouped by gene');
    if (isByGene && options.ignoreTemplateLength)
      warnOfNoEffect(summary, 'ignoreTemplateLength', 'reads are grouped by gene');
    const genesFor = isByGene ? await prepareGenes(inputs.annotation ?? [], options, summary, context) : null;
    const file = await readAlignments(inputs.input[0], summary, context);
    let rules: DedupRules;
    try {
      rules = {
        ...options,
        ...findLabels(file, options),
        genes: genesFor?.(file.header) ?? null,
        ...moleculeRules(run, options),
        budget: run.budget,
      };
    } catch (error) {
      await file.close();
      throw error;
    }
    Object.assign(file.findings, { umi: rules.umi?.where ?? null, cell: rules.cell?.where ?? null });
    async function* records(): AsyncGenerator<Uint8Array> {
      const started = performance.now();
      const figures = { molecules: 0, longClips: 0 };
      const tally = new Float64Array(REASONS.length + 1);
      for await (const block of judgeRecords(file, rules, figures)) {
        context.signal?.throwIfAborted();
        const { records, verdicts, tags } = block;
        for (let row = 0; row < verdicts.length; row++) tally[-1 - verdicts[row]]++;
        yield tags
          ? tagged(block, tags, rules)
          : pickRecords(records, (row) => verdicts[row] === VERDICT.kept, FLAG.duplicate);
      }
      summary.molecules = figures.molecules;
      report(summary, tally, file, rules);
      if (figures.longClips > 0) {
        summary.warnings.push(
          `${figures.longClips} reads are clipped by more than --max-clip, which was used in place of their clips.`,
        );
      }
      summary.seconds.read = (performance.now() - started) / 1000 - (summary.seconds.search ?? 0);
      await run.noteDevice();
    }
    return { chunks: writeBam(sortedByPosition(file.header), records()), summary };
  },
};

function moleculeRules(run: EngineRun, given: v.InferOutput<typeof options>): MoleculeRules {
  const { method, metric, distance } = given;
  if (method === 'percentile')
    return { cluster: umiClustering(run, { ...given, method: 'unique' }), findRare: findRareUmis };
  if (method !== 'likelihood' || distance === 0) return { cluster: umiClustering(run, { ...given, method }) };
  const rules = { metric, distance, wildcard: false, bothStrands: false };
  const { learn, cluster } = fittedLikelihood(run.search, rules, (model) => Object.assign(run.summary, { model }));
  return { learn, cluster: (set) => run.stage('search', () => cluster(set)) };
}

function tagged({ records, verdicts }: Block, tags: MoleculeTags, { umi }: DedupRules): Uint8Array {
  const MI = tags.numberTexts();
  return editRecords(records, {
    tags: umi ? { MI, UB: tags.umis } : { MI },
    flags: (row, before) => (verdicts[row] === VERDICT.duplicate ? before | FLAG.duplicate : before & ~FLAG.duplicate),
  });
}

/** `tally` has the records for each of `REASONS`, and then those that stand for a molecule. */
function report(summary: Summary & DedupFigures, tally: Float64Array, file: AlignmentFile, rules: DedupRules): void {
  const total = tally.reduce((sum, records) => sum + records, 0);
  const [duplicates, chosen] = [tally[0], tally[REASONS.length]];
  summary.rows = summary.count = total;
  summary.kept = rules.keepDuplicates ? total : chosen;
  if (rules.keepDuplicates) Object.assign(summary, { duplicates, ungrouped: total - chosen - duplicates });
  else for (const [index, reason] of REASONS.entries()) recordDropped(summary, reason, tally[index], tally[index]);
  if (rules.genes instanceof GenesFromTags) file.findings.geneTag = rules.genes.tag ?? null;
  if (total === 0 || chosen > 0) return;
  const reason = REASONS[tally.indexOf(Math.max(...tally))];
  summary.warnings.push(`${file.name}: no read could be grouped. ${ADVICE[reason] ?? 'None is a primary alignment'}.`);
}

const ADVICE: Partial<Record<(typeof REASONS)[number], string>> = {
  unmapped: 'Align the reads first',
  severalGenes: 'They lie in several genes. Check --feature-type and --strandedness',
  lowMapq: 'Lower --min-mapq',
  noUmi: 'Check that --umi or --name-pattern says where the UMIs are',
  noCell: 'Check that --cell or --name-pattern says where the cells are',
  noGene: 'Name the tag of genes with --gene-tag, or give --annotation and check --strandedness',
  mateMissing: 'Keep read 1 of each pair in the file',
};
