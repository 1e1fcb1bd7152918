import { HamtileError } from '../errors.js';
import type { FeatureBatch } from '../formats/gff/read-gff.js';
import { readTable } from '../formats/read-table.js';
import type { Source } from '../formats/source.js';
import type { Monitor } from '../progress.js';
import type { Summary } from '../summary.js';
import { GeneParts } from './gene-parts.js';

export interface Gene {
  id: string;
  /** Its symbol, or else its id. */
  name: string;
  /** Empty where the annotation has none. */
  biotype: string;
  reference: string;
}

/** The exons of one reference by their starts, with those of a gene merged where they overlap. */
export interface Exons {
  reference: string;
  /** From 0, and without the end. */
  starts: number[];
  ends: number[];
  /** Places in `Annotation.genes`. */
  genes: number[];
  /** 1, -1, or 0 for either. */
  strands: number[];
}

/** Plain JSON, so that a protocol can keep it for its next run. */
export interface Annotation {
  /** What messages call it. */
  name: string;
  /** In the order of the file. */
  genes: Gene[];
  exons: Exons[];
}

/** Reads the genes of GTF or GFF3 files, each as its features of `featureType`. */
export async function readAnnotation(
  sources: Source[],
  summary: Summary,
  { signal }: Monitor,
  featureType = 'exon',
): Promise<Annotation> {
  const parts = new GeneParts(featureType);
  for (const source of sources) {
    const table = await readTable(source, { withoutAttributes: true }, summary, { signal });
    if (table.findings.format !== 'gff') {
      await table.close();
      throw new HamtileError('input', `${source.name}: this is not an annotation. Give a GTF or GFF3 file.`);
    }
    for await (const { features } of table.batches as AsyncIterable<FeatureBatch>) parts.add(features);
  }
  const name = sources.map((source) => source.name).join(', ');
  if (parts.runs.length === 0) {
    const types = [...parts.types].slice(0, 12).join(', ');
    const way = types ? `Set --feature-type to one of ${types}` : 'Give a file that has genes';
    throw new HamtileError('input', `${name}: there are no features of type "${featureType}". ${way}.`);
  }
  return { name, ...assemble(parts) };
}

function assemble(parts: GeneParts): Omit<Annotation, 'name'> {
  const genes: Gene[] = [];
  const numbers = new Map<string, number>();
  /** For each reference, the parts of each of its genes. */
  const owned = new Map<string, Map<number, number[]>>();
  for (const [run, { member, first }] of parts.runs.entries()) {
    const byGene = owned.get(member.reference) ?? new Map<number, number[]>();
    owned.set(member.reference, byGene);
    for (const gene of parts.genesOf(member)) {
      const number = numbers.get(gene.id) ?? genes.push(gene) - 1;
      numbers.set(gene.id, number);
      const own = byGene.get(number) ?? [];
      byGene.set(number, own);
      for (let part = first; part < (parts.runs[run + 1]?.first ?? parts.size); part++) own.push(part);
    }
  }
  return { genes, exons: [...owned].map(([reference, byGene]) => ({ reference, ...merge(byGene, parts) })) };
}

function merge(byGene: Map<number, number[]>, { starts, ends, strands }: GeneParts): Omit<Exons, 'reference'> {
  const merged: { start: number; end: number; gene: number; strand: number }[] = [];
  for (const [gene, own] of byGene) {
    let last: (typeof merged)[number] | undefined;
    for (const part of own.sort((a, b) => starts[a] - starts[b])) {
      if (last?.strand === strands[part] && starts[part] <= last.end) last.end = Math.max(last.end, ends[part]);
      else last = merged[merged.push({ start: starts[part], end: ends[part], gene, strand: strands[part] }) - 1];
    }
  }
  merged.sort((a, b) => a.start - b.start);
  return {
    starts: merged.map(({ start }) => start),
    ends: merged.map(({ end }) => end),
    genes: merged.map(({ gene }) => gene),
    strands: merged.map(({ strand }) => strand),
  };
}
