import { textAt } from '../../formats/columns/text-column.js';
import { formatShare } from '../../report/format.js';
import { total } from '../bulk/sequence-counts.js';
import { UNCALLED } from './alleles/allele-caller.js';
import { UNIT_NAMES, type Unit } from './layout.js';
import { countWhere } from './results-text.js';
import { diversityOf, type SampleResult } from './sample-result.js';

export const OFF_TARGET_REASONS = ['shorterThanStructure', 'noPatternMatch', 'noNameMatch', 'noPrimers'];
export const INSERT_REASONS = ['noSecondary', 'tooShort', 'tooLong'];
export const QUALITY_REASONS = ['lowMeanQuality', 'lowBaseQuality', 'unknownBase'];

/** A stage is worth a warning when it loses this share of what reaches it. */
const HEAVY_LOSS = 0.25;
const LOW_EDITING = 0.05;
const CROWDED_SHARE = 0.1;
/** Only so many of an allele's tags are compared with each other. */
const MAX_COMPARED = 300;
const MAX_NAMED = 10;

/** What is doubtful about a sample, under the headings of Warnings.txt. */
export function findWarnings(sample: SampleResult, unit: Unit, hasWhitelist: boolean): Record<string, string[]> {
  const { reads, dropped, tags, alleles, calls } = sample;
  const units = UNIT_NAMES[unit];
  let left = reads;
  const loss = (reasons: string[], message: string): string | false => {
    const [lost, before] = [total(reasons.map((reason) => dropped[reason] ?? 0)), left];
    left -= lost;
    return lost > HEAVY_LOSS * before && `${formatShare(lost, before)} of the reads ${message}`;
  };
  const offTarget = loss(
    OFF_TARGET_REASONS,
    "lack the array's primers. If that is nearly all, check --array, --preset and --anchor.",
  );
  const noInsert = loss(INSERT_REASONS, 'with primers have no whole insert. They may end before the secondary flank.');
  const badTags = loss(
    QUALITY_REASONS,
    'with an insert have an unknown base or a tag of low quality. See --min-quality and --min-mean-quality.',
  );
  const unlisted = loss(
    ['barcodeUnmatched'],
    'with a cell barcode are not near the whitelist. Check that it is the list of this sample.',
  );
  const flag = unit === 'cell' ? 'cell' : 'umi';
  const shallow = loss(
    ['fewReads'],
    `with a tag are in ${units} below the cutoff of ${tags.cutoff} reads. Sequence deeper, or set --${flag}-cutoff.`,
  );
  const noUmis = loss(
    ['noCalledUmi'],
    `of cells above the cutoff are in cells without a called UMI. A UMI needs ${calls.umis.cutoff} reads: see --umi-cutoff.`,
  );
  const asked = countWhere(tags, (outcome) => outcome !== UNCALLED.fewReads);
  const split = countWhere(tags, (outcome) => outcome === UNCALLED.noConsensus);
  const diversity = diversityOf(alleles);
  const crowded = unit === 'sequence' ? [] : crowdedAlleles(sample);
  const found = {
    'OFF-TARGET AMPLIFICATION': [offTarget],
    'REFERENCE LIST': [
      unit === 'cell' &&
        !hasWhitelist &&
        'Without --whitelist, misread barcodes may pass for cells. Give the cells of the transcriptome.',
      unlisted,
    ],
    FILTERING: [reads === 0 && 'There are no reads.', noInsert, badTags],
    ANALYSIS: [
      shallow,
      noUmis,
      split > HEAVY_LOSS * asked &&
        `${formatShare(split, asked)} of the ${units} above the cutoff have no consensus. Suspect ${unit === 'cell' ? 'ambient RNA in empty wells or droplets, doublets' : 'too few reads to outvote an error'} or chimeric PCR products.`,
    ],
    RESULTS: [
      diversity.tags === 0 && 'No allele was called.',
      diversity.edited < LOW_EDITING * diversity.tags &&
        `Only ${formatShare(diversity.edited, diversity.tags)} of the ${units} are edited. Cas9 may not have been induced.`,
      crowded.length > 0 &&
        `Many ${units} of the alleles on line ${crowded.slice(0, MAX_NAMED).join(', ')}${crowded.length > MAX_NAMED ? ' and others' : ''} of AlleleAnnotations.txt differ by one base. Misread tags may inflate their counts.`,
    ],
  };
  const sections = Object.entries(found).map(([title, messages]) => [title, messages.filter(Boolean)] as const);
  return Object.fromEntries(sections.filter(([, messages]) => messages.length > 0)) as Record<string, string[]>;
}

export function warningsText(warnings: Record<string, string[]>): string {
  const sections = Object.entries(warnings).map(([title, messages]) => `${[title, ...messages].join('\n\n')}\n`);
  return sections.join('\n') || 'No warnings.\n';
}

/** The numbers of the alleles whose tags have a neighbour among them more often than chance explains. */
function crowdedAlleles({ alleles, tags }: SampleResult): number[] {
  return alleles.flatMap((allele, index) => {
    const names = allele.tags.slice(0, MAX_COMPARED).map((tag) => textAt(tags.names, tag));
    const crowded = names.filter((name) => names.some((other) => differByOne(name, other))).length;
    const byChance = (names.length * 3 * names[0].length) / 4 ** names[0].length;
    return crowded > (CROWDED_SHARE + byChance) * names.length ? index + 1 : [];
  });
}

function differByOne(a: string, b: string): boolean {
  let differences = 0;
  for (let at = 0; at < a.length && differences < 2; at++) if (a[at] !== b[at]) differences++;
  return differences === 1 && a.length === b.length;
}
