import { HamtileError } from '../errors.js';
import type { AlignmentHeader } from '../formats/reads/alignment-table.js';
import { ON_READ, ON_REFERENCE } from '../formats/reads/bam-cigar.js';
import { type BamAlignments, FIELD } from '../formats/reads/bam-records.js';
import { FLAG } from '../formats/reads/read-batch.js';
import type { Annotation, Exons, Gene } from './annotation.js';
import { type GeneAssigner, NO_GENE, SEVERAL_GENES } from './genes.js';

/** How read 1, or a single read, lies on its transcript: the same way, the opposite way, or either. */
export const STRANDEDNESS = ['forward', 'reverse', 'none'] as const;
export type Strandedness = (typeof STRANDEDNESS)[number];

/** Bit i is set where the CIGAR operation i puts bases on the reference: M, = and X. */
const ALIGNED = ON_READ & ON_REFERENCE;

/** `Exons`, made ready for searching. */
interface ExonIndex {
  starts: Float64Array;
  ends: Float64Array;
  /** The furthest end up to each exon, which tells a search backwards when to stop. */
  reaches: Float64Array;
  genes: Int32Array;
  strands: Int8Array;
  geneEnds: Map<number, number>;
}

/**
 * A record is from a gene if an aligned base lies in that gene's exons on the right strand, and in no other's. With
 * `largestOverlap`, it is enough that no other gene has as many of its bases.
 */
export class GenesFromExons implements GeneAssigner {
  readonly genes: Gene[];
  readonly #indexes: (ExonIndex | undefined)[];
  readonly #sign: number;
  /** The bases of the present record in each gene, with `largestOverlap`. */
  readonly #overlaps: Map<number, number> | undefined;

  constructor(
    { name, genes, exons }: Annotation,
    { references }: AlignmentHeader,
    strandedness: Strandedness,
    largestOverlap = false,
  ) {
    this.#overlaps = largestOverlap ? new Map() : undefined;
    this.genes = genes;
    this.#sign = { forward: 1, reverse: -1, none: 0 }[strandedness];
    const byName = new Map(exons.map((list) => [list.reference, list]));
    const byPlainName = new Map(exons.map((list) => [plainName(list.reference), list]));
    this.#indexes = references.map((reference) => {
      const list = byName.get(reference.name) ?? byPlainName.get(plainName(reference.name));
      return list && indexExons(list);
    });
    if (references.length > 0 && this.#indexes.every((index) => !index)) {
      const cause = `it has sequences such as "${genes[0].reference}", and the alignments "${references[0].name}"`;
      throw new HamtileError('input', `${name}: ${cause}. Give the annotation of the genome that was aligned to.`);
    }
  }

  assign(batch: BamAlignments): Int32Array {
    const { size, view } = batch;
    const genes = new Int32Array(size).fill(NO_GENE);
    for (let row = 0; row < size; row++) {
      const flags = batch.flags(row);
      const index = batch.isUnmapped(row) ? undefined : this.#indexes[batch.int32(row, FIELD.REFERENCE)];
      if (!index) continue;
      const isOpposite = Boolean(flags & FLAG.reversed) !== Boolean(flags & FLAG.paired && flags & FLAG.secondMate);
      const strand = isOpposite ? -this.#sign : this.#sign;
      this.#overlaps?.clear();
      let position = batch.int32(row, FIELD.POSITION);
      for (let at = batch.operationsStart(row), end = batch.operationsEnd(row); at < end; at += 4) {
        const operation = view.getUint32(at, true);
        const kind = operation & 15;
        const length = operation >>> 4;
        if ((ALIGNED >> kind) & 1)
          genes[row] = addOverlaps(genes[row], index, position, position + length, strand, this.#overlaps);
        if ((ON_REFERENCE >> kind) & 1) position += length;
      }
      if (genes[row] === SEVERAL_GENES && this.#overlaps) genes[row] = largest(this.#overlaps);
    }
    return genes;
  }

  endOf(gene: number, reference: number): number {
    return this.#indexes[reference]?.geneEnds.get(gene) ?? 0;
  }
}

/** `chr1` and `1` are the same sequence, and so are `chrM` and `MT`. */
function plainName(reference: string): string {
  return reference.replace(/^chr/i, '').replace(/^MT$/i, 'M');
}

function addOverlaps(
  found: number,
  index: ExonIndex,
  start: number,
  end: number,
  strand: number,
  overlaps?: Map<number, number>,
): number {
  const { starts, ends, reaches, genes, strands } = index;
  let after = 0;
  for (let high = starts.length; after < high; ) {
    const middle = (after + high) >>> 1;
    if (starts[middle] < end) after = middle + 1;
    else high = middle;
  }
  let gene = found;
  for (let exon = after - 1; exon >= 0 && reaches[exon] > start; exon--) {
    if (ends[exon] <= start || strands[exon] * strand < 0) continue;
    gene = gene === NO_GENE || gene === genes[exon] ? genes[exon] : SEVERAL_GENES;
    overlaps?.set(
      genes[exon],
      (overlaps.get(genes[exon]) ?? 0) + Math.min(end, ends[exon]) - Math.max(start, starts[exon]),
    );
  }
  return gene;
}

function largest(overlaps: Map<number, number>): number {
  const [[gene, most], [, next]] = [...overlaps].sort((a, b) => b[1] - a[1]);
  return most > next ? gene : SEVERAL_GENES;
}

function indexExons({ starts, ends, genes, strands }: Exons): ExonIndex {
  const geneEnds = new Map<number, number>();
  const reaches = new Float64Array(ends);
  for (const [exon, gene] of genes.entries()) {
    geneEnds.set(gene, Math.max(ends[exon], geneEnds.get(gene) ?? 0));
    if (exon > 0) reaches[exon] = Math.max(reaches[exon], reaches[exon - 1]);
  }
  return {
    starts: new Float64Array(starts),
    ends: new Float64Array(ends),
    reaches,
    genes: new Int32Array(genes),
    strands: new Int8Array(strands),
    geneEnds,
  };
}
