import { MAIN_COLOUR, marginFor, nameScale, numberScale } from '../../report/axes.js';
import { noted } from '../../report/bar-charts.js';
import { type Chart, chart } from '../../report/blocks.js';
import { formatNumber } from '../../report/format.js';
import { lines } from '../../report/point-charts.js';
import { total } from '../bulk/sequence-counts.js';
import type { Edit } from './alleles/edits.js';
import type { TargetArray } from './array.js';
import type { CountedAllele, RebuiltAllele } from './sample-result.js';

const MAX_ALLELES = 50;
const MAX_EDITS = 3000;
const ROW_HEIGHT = 13;
const COLOURS = { deletion: '#ff725c', insertion: MAIN_COLOUR, substitution: '#3ca951' };
const SITE_COLOURS = {
  ...COLOURS,
  'deletion across sites': '#b3321f',
  'deletion and insertion': '#a463f2',
  intact: '#dcdfe4',
};

const colourScale = (colours: Record<string, string>) =>
  ({ type: 'categorical', domain: Object.keys(colours), range: Object.values(colours), legend: true }) as const;
const deletedBy = ({ kind, start, end }: Edit): number => (kind === 'substitution' ? 0 : end + 1 - start);
const insertedBy = ({ kind, bases }: Edit): number => (kind === 'substitution' ? 0 : bases.length);

/** A row for each allele, with its edits where they lie in the array. */
export function alleleChart(array: TargetArray, all: (RebuiltAllele & { label: string })[], y: string): Chart {
  const shown = all.slice(0, MAX_ALLELES);
  const edits = shown
    .flatMap(({ edits, annotation }, row) => edits.map((edit) => ({ ...edit, row, annotation })))
    .slice(0, MAX_EDITS);
  const labels = shown.map(({ label }) => label);
  const cutsites = array.motifs.filter(({ kind }) => kind === 'cutsite');
  const span = { x1: ({ start }: { start: number }) => start - 0.5, x2: ({ end }: { end: number }) => end + 0.5 };
  const mark = { y: 'row', title: 'annotation' };
  const heading = {
    title: 'Alleles',
    caption: `Grey bands are the cutsites. An insertion's dot grows with its length.`,
  };
  return chart(
    {
      ...noted(heading, all.length > MAX_ALLELES && `The first ${MAX_ALLELES} of ${formatNumber(all.length)}.`),
      wide: true,
    },
    (Plot) => ({
      height: 64 + ROW_HEIGHT * Math.max(1, shown.length),
      marginBottom: 40,
      marginLeft: 20 + marginFor(labels),
      x: { label: 'Position in the array', domain: [0, array.reference.length + 1] },
      y: { ...nameScale(labels), label: y, padding: 0.25 },
      r: { type: 'identity' },
      color: colourScale(COLOURS),
      marks: [
        Plot.rect(cutsites, { ...span, fill: '#eceef1' }),
        Plot.ruleY(labels.keys(), { x1: 0.5, x2: array.reference.length + 0.5, stroke: '#c4c8cf' }),
        Plot.barX(
          edits.filter(({ kind }) => kind !== 'ins'),
          { ...span, ...mark, fill: (edit) => (deletedBy(edit) ? 'deletion' : 'substitution') },
        ),
        Plot.dot(edits.filter(insertedBy), {
          ...mark,
          x: span.x1,
          r: (edit) => Math.min(6.5, 2 + Math.sqrt(insertedBy(edit))),
          fill: () => 'insertion',
          stroke: 'white',
          strokeWidth: 0.5,
        }),
      ],
    }),
  );
}

export function cumulativeChart(edited: CountedAllele[], units: string): Chart {
  const all = total(edited.map(({ tags }) => tags.length));
  let sum = 0;
  const y = edited.map(({ tags }) => {
    sum += tags.length;
    return (100 * sum) / all;
  });
  const heading = {
    title: 'Cumulative allele frequencies',
    x: { label: 'The commonest edited alleles', log: true },
    y: `% of edited ${units}`,
  };
  return lines(heading, [{ name: '', x: y.map((_, index) => index + 1), y }]);
}

export function indelChart(alleles: CountedAllele[], units: string): Chart {
  const all = total(alleles.map(({ tags }) => tags.length));
  const shares = new Map<number, number>();
  for (const { edits, tags } of alleles) {
    for (const length of new Set(edits.flatMap((edit) => [-deletedBy(edit), insertedBy(edit)]).filter(Boolean))) {
      shares.set(length, (shares.get(length) ?? 0) + (100 * tags.length) / all);
    }
  }
  const indels = [...shares].map(([length, share]) => ({ length, share, kind: length < 0 ? 'deletion' : 'insertion' }));
  const { deletion, insertion } = COLOURS;
  const heading = { title: 'Indel lengths', caption: 'A delins counts as both a deletion and an insertion.' };
  return chart(heading, (Plot) => ({
    height: 300,
    marginLeft: 48,
    marginBottom: 40,
    marginTop: 26,
    x: { ...numberScale({ label: 'Bases lost or gained' }, [-10, 10, ...shares.keys()]), inset: 4 },
    y: { ...numberScale({ label: `% of ${units}` }, [...shares.values()], true), grid: true },
    color: colourScale({ deletion, insertion }),
    marks: [
      Plot.ruleX(indels, {
        x: 'length',
        y: 'share',
        stroke: 'kind',
        strokeWidth: 1.5,
        title: ({ length, share }) => `${length}: ${formatNumber(share)}%`,
      }),
    ],
  }));
}

export function siteChart(array: TargetArray, alleles: CountedAllele[], units: string): Chart {
  const all = total(alleles.map(({ tags }) => tags.length));
  const kinds = Object.keys(SITE_COLOURS);
  const shares = array.definition.sites.map(() => kinds.map(() => 0));
  for (const { edits, tags } of alleles) {
    for (const [site, kind] of siteKinds(array, edits).entries())
      shares[site][kinds.indexOf(kind)] += (100 * tags.length) / all;
  }
  const parts = shares.flatMap((row, site) =>
    row.flatMap((share, at) => (share > 0 ? { site, kind: kinds[at], share } : [])),
  );
  return chart({ title: 'Edits per site' }, (Plot) => ({
    height: 300,
    marginLeft: 48,
    marginBottom: 40,
    marginTop: 26,
    x: {
      ...nameScale(
        shares.map((_, site) => String(site + 1)),
        20,
      ),
      label: 'Target site',
    },
    y: { label: `% of ${units}`, domain: [0, 100] },
    color: colourScale(SITE_COLOURS),
    marks: [
      Plot.barY(parts, {
        x: 'site',
        y: 'share',
        fill: 'kind',
        title: ({ kind, share }) => `${kind}: ${formatNumber(share)}%`,
      }),
    ],
  }));
}

/** What has happened to each site. */
export function siteKinds({ definition, motifs, motifAt }: TargetArray, edits: Edit[]): (keyof typeof SITE_COLOURS)[] {
  const kinds = definition.sites.map((): keyof typeof SITE_COLOURS => 'intact');
  const siteAt = (position: number): number =>
    motifs[motifAt[position]].site ?? (motifAt[position] === 0 ? -1 : kinds.length);
  for (const edit of edits) {
    const [first, last] = [siteAt(Math.min(edit.start, edit.end)), siteAt(edit.end)];
    const [from, to] = [Math.max(0, first), Math.min(kinds.length - 1, last)];
    const own =
      edit.kind === 'del'
        ? 'deletion'
        : edit.kind === 'ins'
          ? 'insertion'
          : edit.kind === 'delins'
            ? 'deletion and insertion'
            : edit.kind;
    for (let site = from; site <= to; site++) {
      const isMixed = new Set([kinds[site], own, 'deletion', 'insertion']).size === 2 && kinds[site] !== own;
      if (to > from) kinds[site] = 'deletion across sites';
      else if (isMixed) kinds[site] = 'deletion and insertion';
      else if (kinds[site] === 'intact' || kinds[site] === 'substitution') kinds[site] = own;
    }
  }
  return kinds;
}
