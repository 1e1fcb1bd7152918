import { HamtileError } from '../errors.js';
import { Attributes } from '../formats/gff/attributes.js';
import { CELL, type Features, wholeNumber } from '../formats/gff/gff-lines.js';
import { RecentTexts } from '../formats/gff/recent-texts.js';
import { withRoom } from '../sequences/arrays.js';
import type { Gene } from './annotation.js';

/** A line of the annotation, as far as it says which gene it is part of. */
interface Member extends Omit<Gene, 'id'> {
  geneId: string;
  id: string;
  parents: string;
}

const NAMES = ['gene_name', 'gene', 'Name'];
const BIOTYPES = ['gene_biotype', 'gene_type', 'biotype'];
const WANTED = ['gene_id', 'ID', 'Parent', ...NAMES, ...BIOTYPES];
/** Pieces of a transcript, of which none is the parent of another. They are nine lines in ten. */
const PIECE = /^(?:exon|CDS|.*UTR|.*_codon)$/;
const MAX_NESTING = 8;
const [PLUS, MINUS] = Buffer.from('+-');

/** Collects the features of one type, which are the *parts* of genes, and the lines that lead from them to genes. */
export class GeneParts {
  size = 0;
  /** From 0, and without the end. */
  starts: Float64Array = new Float64Array(0);
  ends: Float64Array = new Float64Array(0);
  strands: Int32Array = new Int32Array(0);
  /** The parts from `first` up to that of the next run say the same of their gene. */
  readonly runs: { member: Member; first: number }[] = [];
  readonly types = new Set<string>();
  readonly #featureType: string;
  readonly #members = new Map<string, Member>();
  readonly #attributes = new Attributes();
  readonly #typeTexts = new RecentTexts(16);
  readonly #references = new RecentTexts(1);
  readonly #links = new RecentTexts(1);
  #lastLink = '';

  constructor(featureType: string) {
    this.#featureType = featureType;
  }

  add(features: Features): void {
    const { size, bytes, cells } = features;
    const [references, types, starts, ends, strands] = [
      CELL.seqid,
      CELL.feature,
      CELL.start,
      CELL.end,
      CELL.strand,
    ].map((cell) => cells[cell]);
    this.starts = withRoom(this.starts, this.size + size, this.size);
    this.ends = withRoom(this.ends, this.size + size, this.size);
    this.strands = withRoom(this.strands, this.size + size, this.size);
    const wantsPieces = PIECE.test(this.#featureType);
    for (let row = 0; row < size; row++) {
      const type = this.#typeTexts.text(bytes, types.starts[row], types.ends[row]);
      const isPart = type === this.#featureType;
      const mayBeParent = !wantsPieces || !(isPart || PIECE.test(type));
      if (this.size === 0) this.types.add(type);
      if (!isPart && !mayBeParent) continue;
      const link = this.#link(features, row);
      if (!isPart && link.startsWith('gene_id')) continue;
      const reference = this.#references.text(bytes, references.starts[row], references.ends[row]);
      const isRepeat = link !== '' && link === this.#lastLink && reference === this.runs.at(-1)?.member.reference;
      if (!isPart || mayBeParent || !isRepeat) {
        const member = this.#member(features, row, reference);
        if (mayBeParent && member.id !== '') this.#members.set(member.id, member);
        if (!isPart) continue;
        if (member.geneId + member.id + member.parents === '') {
          const cause = `this ${type} names no gene`;
          throw new HamtileError('input', `${features.place(row)}: ${cause}. Give it a gene_id or a Parent.`);
        }
        this.runs.push({ member, first: this.size });
        this.#lastLink = link;
      }
      const part = this.size++;
      const strand = bytes[strands.starts[row]];
      this.starts[part] = wholeNumber(bytes, starts.starts[row], starts.ends[row]) - 1;
      this.ends[part] = wholeNumber(bytes, ends.starts[row], ends.ends[row]);
      this.strands[part] = strand === PLUS ? 1 : strand === MINUS ? -1 : 0;
      if (this.starts[part] > this.ends[part]) {
        const cause = `this ${type} ends before it starts`;
        throw new HamtileError('input', `${features.place(row)}: ${cause}. Put the lower position first.`);
      }
    }
  }

  /** GTF names the gene on each line. In GFF3 it is at the top of the chain of parents. */
  genesOf(member: Member, depth = MAX_NESTING): Gene[] {
    const { geneId, id, parents, name, biotype, reference } = member;
    if (parents === '' || depth === 0) {
      const geneName = geneId || id.replace(/^gene:/, '');
      return [{ id: printable(geneName), name: printable(name || geneName), biotype, reference }];
    }
    const parentIds = this.#members.has(parents) ? [parents] : parents.split(',');
    // A parent that has no line of its own ends the chain, and so does one among several in a chain that is long.
    const left = Math.floor((depth - 1) / Math.min(2, parentIds.length));
    return parentIds.flatMap((id) => this.genesOf(this.#members.get(id) ?? { ...member, id, parents: '' }, left));
  }

  /** The attribute that settles a line's gene, as it is written: GTF's `gene_id`, or else `Parent`. */
  #link(features: Features, row: number): string {
    const attributes = this.#attributes.open(features, row);
    while (attributes.next()) {
      if (!attributes.is('Parent') && (attributes.isGff3 || !attributes.is('gene_id'))) continue;
      return this.#links.text(attributes.bytes, attributes.keyStart, attributes.valueEnd);
    }
    return '';
  }

  #member(features: Features, row: number, reference: string): Member {
    const values = this.#attributes.open(features, row).collect(WANTED);
    const first = (...keys: string[]): string => values.get(keys.find((key) => values.get(key)) ?? '') ?? '';
    const geneId = first('gene_id');
    const parents = geneId !== '' && !this.#attributes.isGff3 ? '' : first('Parent');
    return { geneId, id: first('ID'), parents, name: first(...NAMES), biotype: first(...BIOTYPES), reference };
  }
}

/** Percent escapes can spell what neither a tag of BAM nor a cell of a table can hold. */
function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ');
}
