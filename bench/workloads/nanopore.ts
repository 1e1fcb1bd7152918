import { Random } from './random.js';

const COMPLEMENTS: Record<string, string> = { A: 'T', C: 'G', G: 'C', T: 'A' };
const [EXON, GENE_SPACING] = [300, 1200];

export interface NanoporeDesign {
  seed: number;
  cells: number;
  /** The mean for a cell. There are five times as many empty droplets, with one molecule each. */
  molecules: number;
  genes: number;
  /** For each base: a third each of substitutions, insertions and deletions. */
  errorRate: number;
  /** The shares of molecules that run on into another, and that stop before adapter 2. */
  fused: number;
  truncated: number;
  chemistry: keyof typeof CHEMISTRIES;
}

/** Where a molecule in a read came from. */
export interface TrueSubread {
  cell: string;
  umi: string;
  gene: string;
  strand: '+' | '-';
  isFullLength: boolean;
}

const reverseComplement = (bases: string): string =>
  Array.from(bases, (base) => COMPLEMENTS[base])
    .reverse()
    .join('');
const [READ_1, TSO] = ['CTACACGACGCTCTTCCGATCT', 'GTACTCTGCGTTGATACCACTGCTT'];

/** A molecule up to the end of its cDNA, and its adapter 2. */
const CHEMISTRIES = {
  '3p': (cell: string, umi: string, rna: string) => [
    `${READ_1}${cell}${umi}${'T'.repeat(25)}${reverseComplement(rna)}`,
    `CCCAT${TSO}`,
  ],
  '5p': (cell: string, umi: string, rna: string) => [`${READ_1}${cell}${umi}TTTCTTATATGGG${rna}${'A'.repeat(25)}`, TSO],
  /** The barcode is in two halves, inside the adapters. */
  split: (cell: string, umi: string, rna: string) => [
    `GCATTCAGACAG${cell.slice(0, 8)}GGGTCA${umi}${rna}`,
    `CATGCA${cell.slice(8)}AGATCGGAAGAGC`,
  ],
};

/** A seeded single-cell library on a genome of its own, whose genes have two exons and lie on either strand. */
export class NanoporeLibrary {
  readonly cells: string[];
  readonly empties: string[];
  readonly genome: string;
  readonly annotation: string;
  readonly #design: NanoporeDesign;
  readonly #random: Random;
  readonly #rnas: string[] = [];

  constructor(design: NanoporeDesign) {
    this.#design = design;
    this.#random = new Random(design.seed);
    const [pieces, lines]: string[][] = [[], []];
    for (let gene = 0; gene < design.genes; gene++) {
      const exons = [this.#bases(EXON), this.#bases(EXON)];
      const [intron, strand] = [`GTAAGT${this.#bases(EXON - 14)}TTTTTCAG`, gene % 3 === 0 ? '-' : '+'];
      this.#rnas.push(exons.join(''));
      pieces.push(
        strand === '+' ? exons.join(intron) : reverseComplement(exons.join(intron)),
        this.#bases(GENE_SPACING - 3 * EXON),
      );
      const attributes = `gene_id "G${gene}"; gene_name "${gene === 0 ? 'MT-' : ''}Name${gene}";`;
      for (const start of [0, 2 * EXON].map((offset) => gene * GENE_SPACING + offset))
        lines.push(`chr1\tsim\texon\t${start + 1}\t${start + EXON}\t.\t${strand}\t.\t${attributes}\n`);
    }
    [this.genome, this.annotation] = [`>chr1\n${pieces.join('\n')}\n`, lines.join('')];
    [this.cells, this.empties] = [1, 5].map((times) =>
      Array.from({ length: times * design.cells }, () => this.#bases(16)),
    );
  }

  /** FASTQ records, named by their numbers. */
  *reads(): Generator<{ name: string; record: string; subreads: TrueSubread[] }> {
    const { molecules, genes, fused, truncated, chemistry } = this.#design;
    const random = this.#random;
    let [number, bases] = [0, ''];
    let subreads: TrueSubread[] = [];
    for (const [index, cell] of [...this.cells, ...this.empties].entries()) {
      const size = index < this.cells.length ? molecules * (0.5 + random.uniform()) : 1;
      for (let molecule = 0; molecule < size; molecule++) {
        const [gene, umi] = [random.below(genes), this.#bases(12)];
        const [body, end] = CHEMISTRIES[chemistry](cell, umi, this.#rnas[gene].slice(random.below(EXON)));
        for (let copies = 1 + random.below(3); copies > 0; copies--) {
          const [isFullLength, strand] = [random.uniform() >= truncated, random.below(2) ? '+' : '-'] as const;
          const whole = isFullLength ? body + end : body;
          bases += this.#bases(random.below(40)) + (strand === '+' ? whole : reverseComplement(whole));
          subreads.push({ cell, umi, gene: `G${gene}`, strand, isFullLength });
          // Only whole molecules have the ends that ligate.
          if (isFullLength && random.uniform() < fused) continue;
          const name = `read${number++}`;
          yield {
            name,
            record: `@${name} ch=1\n${this.#sequenced(bases + this.#bases(random.below(20)))}\n`,
            subreads,
          };
          [bases, subreads] = ['', []];
        }
      }
    }
  }

  #bases(length: number): string {
    return Array.from({ length }, () => 'ACGT'[this.#random.below(4)]).join('');
  }

  /** The last three lines of a record. Most errors show in the quality of a base. */
  #sequenced(truth: string): string {
    const random = this.#random;
    const [bases, qualities] = [Buffer.alloc(2 * truth.length), Buffer.alloc(2 * truth.length)];
    let length = 0;
    for (let at = 0, wasLost = false; at < truth.length; at++) {
      const error = Math.floor((3 * random.uniform()) / this.#design.errorRate);
      const isDoubted: boolean = (error < 2 || wasLost) && random.uniform() < 0.8;
      wasLost = error === 2;
      const read =
        error === 0
          ? 'ACGT'.replace(truth[at], '')[random.below(3)]
          : error === 1
            ? this.#bases(1) + truth[at]
            : truth[at];
      for (let index = 0; !wasLost && index < read.length; index++) {
        bases[length] = read.charCodeAt(index);
        qualities[length++] = 33 + (isDoubted ? 3 + random.below(10) : 15 + random.below(20));
      }
    }
    return `${bases.toString('latin1', 0, length)}\n+\n${qualities.toString('latin1', 0, length)}`;
  }
}
