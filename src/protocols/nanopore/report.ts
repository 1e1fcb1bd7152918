import { bars, stackedBars } from '../../report/bar-charts.js';
import type { Block } from '../../report/blocks.js';
import { facts } from '../../report/blocks.js';
import { rankAbundance } from '../../report/common-charts.js';
import { formatShare } from '../../report/format.js';
import { total } from '../bulk/sequence-counts.js';
import type { Counts } from '../cells/count-sample.js';
import { rounded } from '../cells/write-sample.js';
import type { Cell } from '../tables.js';
import type { Labelled } from './label-sample.js';
import type { Shortlist } from './shortlist.js';
import type { Survey } from './survey.js';

/** A row for each adapter configuration. */
export function adapterTable({ configurations }: Survey): { columns: string[]; rows: Cell[][] } {
  const all = total([...configurations.values()].flat());
  const rows = [...configurations].map(([name, counts]) => [
    name,
    total(counts),
    rounded(total(counts) / all),
    counts[0],
    counts[1],
  ]);
  return { columns: ['configuration', 'subreads', 'share', 'plus_strand', 'minus_strand'], rows };
}

/** The first columns of a sample's row of samples.tsv. */
export function readFigures({ reads, fusedReads, lowQuality }: Labelled, survey: Survey, counts: Counts) {
  const exact = total(counts.exactReads);
  const assigned = total(counts.fates.map(total));
  return {
    reads,
    low_quality_reads: lowQuality,
    fused_reads: fusedReads,
    subreads: assigned + total(Object.values(counts.rejected)),
    full_length: total(survey.configurations.get('full_length') ?? []),
    barcodes_exact: exact,
    barcodes_corrected: assigned - exact,
    barcodes_ambiguous: counts.rejected.barcodeAmbiguous,
    barcodes_unmatched: counts.rejected.barcodeUnmatched,
  };
}

/** The report on a sample's adapters and barcodes. */
export function barcodeBlocks(figures: ReturnType<typeof readFigures>, survey: Survey, shortlist: Shortlist): Block[] {
  const { threshold, entries, ranked } = shortlist;
  const strands = ['+ strand', '- strand', 'not oriented'];
  const parts = [...survey.configurations].flatMap(([name, counts]) =>
    counts.map((value, strand) => ({
      name: name.replace('_', ' ').replace(/\d/, ' $&'),
      part: strands[strand],
      value,
    })),
  );
  const outcomes = (['exact', 'corrected', 'ambiguous', 'unmatched'] as const).map((name) => ({
    name,
    value: figures[`barcodes_${name}`],
  }));
  const missing = figures.subreads - total(outcomes.map(({ value }) => value));
  return [
    facts({
      Reads: figures.reads,
      'Fused reads': formatShare(figures.fused_reads, figures.reads),
      Subreads: figures.subreads,
      'Full length': formatShare(figures.full_length, figures.subreads),
      'In a cell': formatShare(figures.barcodes_exact + figures.barcodes_corrected, figures.subreads),
      Shortlist: entries.length,
    }),
    stackedBars(
      { title: 'Adapter configurations', caption: 'On the + strand, adapter 1 was sequenced first.', x: 'Subreads' },
      parts,
    ),
    bars({ title: 'Barcodes against the shortlist', x: 'Subreads' }, [...outcomes, { name: 'none', value: missing }]),
    rankAbundance(
      {
        title: 'Knee plot',
        wide: true,
        caption: 'Cells stand above a steep fall, and empty droplets and misread barcodes below it.',
        x: 'Rank of the barcode',
        y: 'Reads of high quality',
        rules: threshold > 0 ? [{ y: threshold, label: `shortlist: ${threshold} or more` }] : [],
      },
      [{ name: '', counts: ranked }],
    ),
  ];
}
