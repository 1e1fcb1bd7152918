import type { GeneAssigner } from '../../alignments/genes.js';
import { inTag } from '../../alignments/labels.js';
import { rowSums } from '../../cells/molecule-matrix.js';
import { ReadLabeller } from '../../cells/read-labels.js';
import { reasonEntries } from '../../drop-reasons.js';
import type { AlignmentFile } from '../../formats/bam/read-alignments.js';
import { matrixFiles } from '../../formats/mex/matrix-files.js';
import type { AlignmentHeader } from '../../formats/reads/alignment-table.js';
import type { KnownList } from '../../reads/known-list.js';
import { formatNumber } from '../../report/format.js';
import { countSample } from '../cells/count-sample.js';
import { accountFor, type Overview } from '../cells/overview.js';
import { sampleBlocks, sampleFigures } from '../cells/sample-report.js';
import { saturationCurve } from '../cells/saturation.js';
import type { SampleResult } from '../cells/write-sample.js';
import { writeSample } from '../cells/write-sample.js';
import type { Run } from '../run.js';
import { tableOfRows } from '../tables.js';
import { filterCells, normalizedMatrix } from './filter-matrix.js';
import { otherKit } from './kit-signs.js';
import { LABELLED_FILE, labelSample } from './label-sample.js';
import { umiFollowsBarcode } from './layout.js';
import type { Plan } from './plan.js';
import { adapterTable, barcodeBlocks, readFigures } from './report.js';
import { findShortlist } from './shortlist.js';
import { surveySample, usedBarcodes } from './survey.js';
import { writeReads } from './write-reads.js';

/** The columns of samples.tsv that stay empty without alignments. */
const NEEDS_GENES = /mapped|counted|molecules|outliers|genes|saturation/;

/** The share that a stage keeps without a warning. Another kit's short adapters are found in many reads by chance. */
const [LEAST_WITH_BARCODE, LEAST_KEPT] = [0.6, 0.2];

/** What a sample is counted against. */
export interface SampleReferences {
  lists: (KnownList & { names?: Map<string, string> })[];
  index: string | undefined;
  genesFor(header: AlignmentHeader): GeneAssigner;
}

/** Without alignments it stops at the corrected barcodes, since UMIs are told apart only within a gene. */
export async function runSample(
  run: Run,
  plan: Plan,
  { lists, index, genesFor }: SampleReferences,
  overview: Overview,
): Promise<void> {
  const { sample, settings } = plan;
  const folder = `samples/${sample.folder}`;
  const isAligned = sample.isAligned || index !== undefined;
  const step = await labelSample(run, plan, index);
  const labelled = step.source(LABELLED_FILE);
  const survey = await surveySample(run, labelled, settings);
  const shortlist = await findShortlist(run, survey, lists, settings);
  const labellerFor = ({ header }: AlignmentFile): ReadLabeller =>
    new ReadLabeller(
      usedBarcodes(settings.fullLengthOnly),
      step.value.hasUmis ? inTag('UR') : null,
      genesFor(header),
      settings.minMapq,
    );
  const recutsUmis = settings.recutBarcodes && umiFollowsBarcode(settings);
  const counts = await countSample(
    run,
    labelled,
    { lists: [shortlist.list], keepsListed: true, recutsUmis, labellerFor },
    settings,
  );
  const cells = filterCells(counts, settings);
  const result = { counts, cells, depths: saturationCurve(counts, cells) };

  const adapters = adapterTable(survey);
  await run.writeTable(`${folder}/adapters.tsv`, tableOfRows(adapters.columns, adapters.rows));
  await run.writeTable(`${folder}/shortlist.tsv`, tableOfRows(['barcode', 'high_quality_reads'], shortlist.entries));
  await writeReads(run, folder, labelled, counts, isAligned);
  if (isAligned) {
    await writeSample(run, folder, result, (lists.length === 1 && lists[0].names) || new Map(), true);
    await writeGenes(run, folder, result, settings);
  }

  const rejected = { ...counts.rejected, noBarcode: counts.rejected.noBarcode - survey.notFullLength };
  const { lowQuality, unalignedSubreads } = step.value;
  const before = reasonEntries({ lowQuality, unalignedSubreads, notFullLength: survey.notFullLength }).filter(
    ([, rows]) => rows > 0,
  );
  const tally = accountFor(
    { ...counts, rejected },
    Object.fromEntries(before.map(([reason, rows]) => [reason, { rows, count: rows }])),
  );
  if (!isAligned) delete tally.dropped.unmapped;
  const own = readFigures(step.value, survey, counts);
  const { reads: _, reads_counted_in_cells: __, ...counted } = sampleFigures(result, tally.rows);
  const figures = { ...own, ...counted, threshold: shortlist.threshold };
  for (const warning of [...otherKit(step.value.signs, settings), ...losses(figures, isAligned, plan)])
    run.warn(`${sample.name}: ${warning}`);
  const blocks = isAligned
    ? sampleBlocks(result, tally, [], 'Subreads')
    : ['No --genome was given, so no genes were counted.'];
  const row = Object.entries(figures).map(([key, value]) => [key, isAligned || !NEEDS_GENES.test(key) ? value : null]);
  overview.add(sample.name, counts, tally, Object.fromEntries(row), [
    ...barcodeBlocks(own, survey, shortlist),
    ...blocks,
  ]);
}

async function writeGenes(
  run: Run,
  folder: string,
  { counts, cells }: SampleResult,
  settings: Plan['settings'],
): Promise<void> {
  const { matrix, readMatrix } = counts;
  for (const { name, chunks } of matrixFiles(normalizedMatrix(matrix, cells, settings)))
    await run.writeFile(`${folder}/normalized_matrix/${name}`, chunks);
  const sums = [rowSums(readMatrix), rowSums(matrix), rowSums(matrix, () => 1)];
  const rows = matrix.features.map(({ id, name }, row) => [id, name, ...sums.map((values) => values[row])]);
  await run.writeTable(`${folder}/genes.tsv`, tableOfRows(['gene', 'gene_name', 'reads', 'molecules', 'cells'], rows));
}

type Figures = ReturnType<typeof readFigures> & Omit<ReturnType<typeof sampleFigures>, 'reads_counted_in_cells'>;

/** Names the first stage that lost too much. */
function losses(figures: Figures, isAligned: boolean, { settings, annotation }: Plan): string[] {
  const { minGenes, shortlistQuality } = settings;
  const genes =
    annotation.length > 0
      ? 'Check --preset, --strandedness, --min-mapq and the annotation'
      : 'Check --gene-tag and --min-mapq, or give --annotation';
  const { subreads, cells, reads_with_barcode: barcoded, reads_mapped: mapped, reads_counted: counted } = figures;
  const found = barcoded + figures.barcodes_ambiguous + figures.barcodes_unmatched;
  if (subreads === 0)
    return [figures.reads > 0 ? 'no read has the quality of --min-read-quality. Lower it.' : 'there are no reads.'];
  const stages = [
    [found, subreads, 'subreads have a barcode. Check --preset, and that the adapters were not trimmed'],
    [
      barcoded,
      found,
      `barcodes fit the shortlist of ${cells}. Check the list and --expected-cells, or lower --shortlist-quality from ${shortlistQuality}`,
    ],
    [mapped, barcoded, 'subreads in cells are mapped. Check the genome'],
    [counted, mapped, `mapped subreads are counted in a gene. ${genes}`],
    [
      cells - figures.outliers,
      cells,
      `cells pass the filters. Check --min-genes (${minGenes}) and --max-mitochondrial`,
    ],
  ] as const;
  const lost = stages
    .slice(0, isAligned ? undefined : 2)
    .find(([left, before], stage) => left < before * (stage === 0 ? LEAST_WITH_BARCODE : LEAST_KEPT));
  return lost ? [`only ${formatNumber(lost[0])} of ${formatNumber(lost[1])} ${lost[2]}.`] : [];
}
