import { type Block, facts, table } from '../../report/blocks.js';
import { rankAbundance } from '../../report/common-charts.js';
import { formatNumber, formatShare } from '../../report/format.js';
import { fateCharts } from '../bulk/read-fates.js';
import type { Run } from '../run.js';
import { alleleChart, cumulativeChart, indelChart, siteChart } from './allele-charts.js';
import type { TargetArray } from './array.js';
import type { CalledTags } from './call-sample.js';
import { UNIT_NAMES, type Unit } from './layout.js';
import { diversityOf, editedOf, type SampleResult } from './sample-result.js';
import { INSERT_REASONS, OFF_TARGET_REASONS, QUALITY_REASONS } from './warnings.js';

const MAX_PLOTTED_SAMPLES = 12;
const MAX_LISTED_ALLELES = 100;

const capitalised = (text: string): string => text[0].toUpperCase() + text.slice(1);

export function addReport(run: Run, samples: SampleResult[], array: TargetArray, unit: Unit): void {
  const units = UNIT_NAMES[unit];
  if (samples.length > 1) {
    const figures = samples.map((sample) => headlines(sample, units));
    const rows = figures.map((own, index) => [samples[index].name, ...Object.values(own)]);
    const caption = samples.length > MAX_PLOTTED_SAMPLES ? `The first ${MAX_PLOTTED_SAMPLES} are plotted.` : undefined;
    run.report('Samples', table({ title: 'Samples', caption }, ['Sample', ...Object.keys(figures[0])], rows));
  }
  for (const sample of samples.slice(0, MAX_PLOTTED_SAMPLES)) {
    run.report(`Alleles of ${sample.name}`, facts(headlines(sample, units)), alleleBlocks(sample, array, units));
  }
  const stages = {
    'With the primers': OFF_TARGET_REASONS,
    'With a whole insert': INSERT_REASONS,
    'With good tags': [...QUALITY_REASONS, 'barcodeUnmatched'],
    ...(unit !== 'sequence' && { 'Above the cutoff': ['fewReads'] }),
  };
  const depths = [
    depthChart('cell', samples, ({ calls }) => calls.cells),
    depthChart('UMI', samples, ({ calls }) => (unit === 'sequence' ? undefined : calls.umis)),
  ];
  run.report('Reads', fateCharts(samples, stages, 'With an allele'), ...depths);
}

function headlines({ reads, alleles }: SampleResult, units: string): Record<string, string | number> {
  const { tags, edited, effectiveAlleles, meanIntactSites } = diversityOf(alleles);
  return {
    Reads: reads,
    [`${capitalised(units)} with an allele`]: tags,
    Edited: formatShare(edited, tags),
    Alleles: alleles.length,
    'Effective alleles': effectiveAlleles,
    'Intact sites per allele': meanIntactSites,
  };
}

function alleleBlocks({ name, alleles }: SampleResult, array: TargetArray, units: string): Block[] {
  const edited = editedOf(alleles);
  if (edited.length === 0) return [alleles.length > 0 ? 'No allele is edited.' : 'No allele was called.'];
  const label = capitalised(units);
  const labelled = edited.map((allele) => ({ ...allele, label: formatNumber(allele.tags.length) }));
  const columns = [
    'Allele',
    label,
    'Intact sites',
    ...(edited[0].chances ? ['In the bank', 'Chance to arise independently', 'Chance of this count'] : []),
  ];
  const rows = edited
    .slice(0, MAX_LISTED_ALLELES)
    .map(({ annotation, tags, intactSites, chances }) => [
      ...[annotation, tags.length, intactSites],
      ...(chances ? [chances.bankCount, chances.independent, chances.frequency] : []),
    ]);
  return [
    alleleChart(array, labelled, label),
    rankAbundance({ title: 'Allele frequencies', x: 'Rank among the edited alleles', y: label }, [
      { name, counts: edited.map(({ tags }) => tags.length) },
    ]),
    cumulativeChart(edited, units),
    indelChart(alleles, units),
    siteChart(array, alleles, units),
    table({ title: 'The commonest edited alleles', folded: true }, columns, rows),
  ];
}

function depthChart(
  tag: string,
  samples: SampleResult[],
  pick: (sample: SampleResult) => CalledTags | undefined,
): Block[] {
  const series = samples.flatMap((sample) => {
    const tags = pick(sample);
    return tags ? { name: sample.name, counts: tags.reads, cutoff: tags.cutoff } : [];
  });
  if (series.length === 0) return [];
  const { cutoff } = series[0];
  const rules = series.every((one) => one.cutoff === cutoff) ? [{ y: cutoff, label: 'cutoff' }] : [];
  return [rankAbundance({ title: `Reads per ${tag}`, caption: 'After denoising.', y: 'Reads', rules }, series)];
}
