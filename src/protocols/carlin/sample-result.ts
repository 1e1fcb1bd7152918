import type { ReadFates } from '../bulk/read-fates.js';
import { total } from '../bulk/sequence-counts.js';
import { UNCALLED } from './alleles/allele-caller.js';
import { basesOf } from './alleles/columns.js';
import { applyEdits, type Edit, parseEdits } from './alleles/edits.js';
import { intactSites } from './alleles/motif-changes.js';
import type { TargetArray } from './array.js';
import type { Chances } from './bank/model.js';
import type { CalledTags, Calls } from './call-sample.js';
import type { ReadSample } from './read-sample.js';

export interface RebuiltAllele {
  annotation: string;
  edits: Edit[];
  sequence: string;
  intactSites: number;
}

export interface CountedAllele extends RebuiltAllele {
  /** The tags that have it, by falling reads, as indices into `SampleResult.tags`. */
  tags: number[];
  reads: number;
  chances?: Chances;
}

export interface SampleResult extends ReadFates, Pick<ReadSample, 'rejected'> {
  /** What goes before the names of its files. */
  folder: string;
  calls: Calls;
  /** The cells or, without them, the UMIs. */
  tags: CalledTags;
  /** By falling number of tags. */
  alleles: CountedAllele[];
}

export interface Diversity {
  tags: number;
  edited: number;
  singletons: number;
  /** 2 to the power of the entropy of the edited alleles. */
  effectiveAlleles: number;
  meanIntactSites: number;
}

/** The name of an outcome. */
export const statusOf = (outcome: number): string => (outcome >= 0 ? 'called' : STATUSES[-1 - outcome]);
const STATUSES = Object.keys(UNCALLED);

export function rebuild(array: TargetArray, annotation: string): RebuiltAllele {
  const edits = parseEdits(annotation, array.reference);
  const columns = applyEdits(edits, array.reference);
  return { annotation, edits, sequence: basesOf(columns), intactSites: intactSites(array, columns) };
}

export function countAlleles(array: TargetArray, { annotations, cells, umis }: Calls): CountedAllele[] {
  const { outcomes, reads } = cells ?? umis;
  const tagsOf = annotations.map((): number[] => []);
  for (let tag = 0; tag < outcomes.length; tag++) if (outcomes[tag] >= 0) tagsOf[outcomes[tag]].push(tag);
  const alleles = tagsOf.flatMap((tags, index) => {
    if (tags.length === 0) return [];
    tags.sort((a, b) => reads[b] - reads[a] || a - b);
    return { ...rebuild(array, annotations[index]), tags, reads: total(tags.map((tag) => reads[tag])) };
  });
  return alleles.sort((a, b) => b.tags.length - a.tags.length || (a.annotation < b.annotation ? -1 : 1));
}

/** The reads that stand behind no called tag, by reason. A called cell keeps those of all its UMIs. */
export function uncalledReads({ cells, umis, unlisted }: Calls): ReadFates['dropped'] {
  const { outcomes, reads } = cells ?? umis;
  const dropped: ReadFates['dropped'] = unlisted > 0 ? { barcodeUnmatched: unlisted } : {};
  for (let tag = 0; tag < outcomes.length; tag++) {
    if (outcomes[tag] >= 0) continue;
    const status = statusOf(outcomes[tag]);
    dropped[status] = (dropped[status] ?? 0) + reads[tag];
  }
  return dropped;
}

export const editedOf = (alleles: CountedAllele[]): CountedAllele[] => alleles.filter(({ edits }) => edits.length > 0);

export function diversityOf(alleles: CountedAllele[]): Diversity {
  const counts = editedOf(alleles).map(({ tags }) => tags.length);
  const edited = total(counts);
  const entropy = -total(counts.map((count) => (count / edited) * Math.log2(count / edited)));
  return {
    tags: total(alleles.map(({ tags }) => tags.length)),
    edited,
    singletons: alleles.filter(({ tags }) => tags.length === 1).length,
    effectiveAlleles: edited > 0 ? 2 ** entropy : 0,
    meanIntactSites: total(alleles.map((allele) => allele.intactSites)) / (alleles.length || 1),
  };
}
