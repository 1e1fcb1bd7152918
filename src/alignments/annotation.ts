import { HamtileError } from '../errors.js';
import { toText } from '../formats/columns/cast.js';
import { textAt } from '../formats/columns/text-column.js';
import { readTable } from '../formats/read-table.js';
import type { Source } from '../formats/source.js';
import type { TableBatch } from '../formats/table.js';
import type { Monitor } from '../progress.js';
import type { Summary } from '../summary.js';

export interface Gene {
  id: string;
  /** Its symbol, or else its id. */
  name: string;
  /** Empty where the annotation has none. */
  biotype: string;
  reference: string;
}

export interface Exon {
  /** Its place in `Annotation.genes`. */
  gene: number;
  /** From 0, and without the end. */
  start: number;
  end: number;
  /** 1, -1, or 0 for either. */
  strand: number;
}

export interface Annotation {
  /** What messages call it. */
  name: string;
  /** In the order of the file. */
  genes: Gene[];
  /** By the name of the reference sequence. */
  exons: Map<string, Exon[]>;
}

/** A line of the annotation, as far as it says which gene it is part of. */
interface Member extends Omit<Gene, 'id'> {
  geneId: string;
  id: string;
  parents: string;
}

const ATTRIBUTES = {
  geneId: ['gene_id'],
  id: ['ID'],
  parents: ['Parent'],
  name: ['gene_name', 'gene', 'Name'],
  biotype: ['gene_biotype', 'gene_type', 'biotype'],
};
const MAX_NESTING = 8;

/** Reads the genes of GTF or GFF3 files, each as its features of `featureType`. */
export async function readAnnotation(
  sources: Source[],
  summary: Summary,
  { signal }: Monitor,
  featureType = 'exon',
): Promise<Annotation> {
  const members = new Map<string, Member>();
  const parts: (Omit<Exon, 'gene'> & { member: Member })[] = [];
  const types = new Set<string>();
  for (const source of sources) {
    const table = await readTable(source, { attributes: Object.values(ATTRIBUTES).flat() }, summary, { signal });
    if (table.findings.format !== 'gff') {
      await table.close();
      throw new HamtileError('input', `${source.name}: this is not an annotation. Give a GTF or GFF3 file.`);
    }
    const columns = table.schema.fields.map(({ name }) => name);
    let last: Member | undefined;
    for await (const batch of table.batches) {
      const cells = (...names: string[]): ((row: number) => string) => firstFilled(batch, columns, names);
      const [seqid, feature, start, end, strand] = ['seqid', 'feature', 'start', 'end', 'strand'].map((name) =>
        cells(name),
      );
      const [geneId, id, parents, name, biotype] = Object.values(ATTRIBUTES).map((names) => cells(...names));
      for (let row = 0; row < batch.size; row++) {
        const type = feature(row);
        types.add(type);
        if (type !== featureType && id(row) === '') continue;
        const own = { geneId: geneId(row), id: id(row), parents: parents(row), reference: seqid(row) };
        // The exons of a gene in GTF all say the same of it.
        const isRepeat =
          own.id === '' &&
          own.geneId === last?.geneId &&
          own.parents === last.parents &&
          own.reference === last.reference;
        const member: Member = isRepeat && last ? last : { ...own, name: name(row), biotype: biotype(row) };
        last = member;
        if (own.id !== '') members.set(own.id, member);
        if (type !== featureType) continue;
        if (own.geneId + own.id + own.parents === '') {
          throw new HamtileError(
            'input',
            `${batch.place(row)}: this ${type} names no gene. Give it a gene_id or a Parent.`,
          );
        }
        const sign = strand(row) === '+' ? 1 : strand(row) === '-' ? -1 : 0;
        parts.push({ member, start: Number(start(row)) - 1, end: Number(end(row)), strand: sign });
      }
    }
  }
  const name = sources.map((source) => source.name).join(', ');
  if (parts.length === 0) {
    const way = `Set --feature-type to one of ${[...types].slice(0, 12).join(', ')}`;
    throw new HamtileError('input', `${name}: there are no features of type "${featureType}". ${way}.`);
  }

  const annotation: Annotation = { name, genes: [], exons: new Map() };
  const numbers = new Map<string, number>();
  for (const { member, start, end, strand } of parts) {
    const exons = annotation.exons.get(member.reference) ?? [];
    annotation.exons.set(member.reference, exons);
    for (const gene of genesOf(member, members, MAX_NESTING)) {
      if (!numbers.has(gene.id)) numbers.set(gene.id, annotation.genes.push(gene) - 1);
      exons.push({ gene: numbers.get(gene.id) ?? 0, start, end, strand });
    }
  }
  return annotation;
}

/** GTF names the gene on each line. In GFF3 it is at the top of the chain of parents. */
function genesOf(member: Member, members: Map<string, Member>, depth: number): Gene[] {
  const { geneId, id, parents, name, biotype, reference } = member;
  if (parents === '' || depth === 0) {
    const geneName = geneId || id.replace(/^gene:/, '');
    return [{ id: geneName, name: name || geneName, biotype, reference }];
  }
  const parentIds = members.has(parents) ? [parents] : parents.split(',');
  return parentIds.flatMap((parent) => {
    const known = members.get(parent);
    // A parent that has no line of its own ends the chain, and so does one among several in a chain that is long.
    return genesOf(
      known ?? { ...member, id: parent, parents: '' },
      members,
      Math.floor((depth - 1) / Math.min(2, parentIds.length)),
    );
  });
}

function firstFilled(batch: TableBatch, columns: string[], names: string[]): (row: number) => string {
  const texts = names
    .filter((name) => columns.includes(name))
    .map((name) => toText(batch.column(columns.indexOf(name))));
  return (row) => {
    const filled = texts.find(({ offsets }) => offsets[row] < offsets[row + 1]);
    return filled ? textAt(filled, row) : '';
  };
}
