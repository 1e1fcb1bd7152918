import { inWords } from '../../in-words.js';
import { keptReads } from '../bulk/read-fates.js';
import { UNCALLED } from './alleles/allele-caller.js';
import type { CalledTags } from './call-sample.js';
import { UNIT_NAMES, type Unit } from './layout.js';
import { diversityOf, type SampleResult } from './sample-result.js';

const LINE_WIDTH = 66;

type Figures = Record<string, string | number>;

function alleleFigures({ alleles }: SampleResult, unit: Unit): Figures {
  const { tags, edited, singletons, effectiveAlleles, meanIntactSites } = diversityOf(alleles);
  const ratio = (part: number, whole: number, digits: number): string => (part / (whole || 1)).toFixed(digits);
  return {
    'Total (including template)': alleles.length,
    'Singletons (including template)': singletons,
    [`% ${unit === 'cell' ? 'CBs' : UNIT_NAMES[unit]} edited`]: ratio(100 * edited, tags, 1),
    'Effective Alleles': effectiveAlleles.toFixed(1),
    'Diversity Index (normalized by all)': ratio(effectiveAlleles, tags, 4),
    'Diversity Index (normalized by edited)': ratio(effectiveAlleles, edited, 4),
    'Mean CARLIN potential (by allele)': meanIntactSites.toFixed(2),
  };
}

export function countWhere({ outcomes }: CalledTags, isCounted: (outcome: number) => boolean): number {
  return outcomes.reduce((sum, outcome) => sum + Number(isCounted(outcome)), 0);
}

function tagFigures(tags: CalledTags): Figures {
  return {
    Observed: tags.observed,
    'After denoising': tags.reads.length,
    'Read cutoff': tags.cutoff,
    'At or above the cutoff': countWhere(tags, (outcome) => outcome !== UNCALLED.fewReads),
    'With an allele': countWhere(tags, (outcome) => outcome >= 0),
  };
}

/** The content of Results.txt. */
export function resultsText(sample: SampleResult, array: string, unit: Unit): string {
  const { name, reads, dropped, calls } = sample;
  const sections: Record<string, Figures | undefined> = {
    SAMPLE: { Name: name, Array: array },
    READS: {
      Total: reads,
      ...Object.fromEntries(Object.entries(dropped).map(([reason, count]) => [`Dropped, ${inWords(reason)}`, count])),
      [`In ${UNIT_NAMES[unit]} with an allele`]: keptReads(sample),
      'Distinct inserts': calls.inserts,
    },
    CELLS: calls.cells && tagFigures(calls.cells),
    UMIS: unit === 'sequence' ? undefined : tagFigures(calls.umis),
    ALLELES: alleleFigures(sample, unit),
  };
  const line = ([label, value]: [string, string | number]): string =>
    `${label}: ${String(value).padStart(LINE_WIDTH - label.length - 2)}\n`;
  return Object.entries(sections)
    .flatMap(([title, figures]) => (figures ? `${title}\n\n${Object.entries(figures).map(line).join('')}` : []))
    .join('\n');
}

/** The array that a text of `resultsText` names. */
export function arrayOfResults(text: string): string | undefined {
  return /^Array: +(.+)$/m.exec(text)?.[1];
}
