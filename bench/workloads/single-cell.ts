import { mix, Random } from './random.js';

const [REFERENCES, GENE_SPACING, EXON_SPACING, EXON_LENGTH] = [20, 50_000, 2000, 200];
const [TRANSCRIPTS, EXONS, READ_LENGTH] = [3, 8, 90];
export const LINES_PER_GENE = 1 + 2 * TRANSCRIPTS * EXONS;
const HEADER = Array.from({ length: REFERENCES }, (_, index) => `@SQ\tSN:chr${index + 1}\tLN:2000000000\n`).join('');

function placeOf(gene: number): { reference: string; start: number; isReversed: boolean } {
  const start = 1000 + GENE_SPACING * Math.floor(gene / REFERENCES);
  return { reference: `chr${1 + (gene % REFERENCES)}`, start, isReversed: gene % 3 === 0 };
}

/** An annotation with the lines and attributes of GENCODE's. */
export function* annotationLines(genes: number, format: 'gtf' | 'gff3'): Generator<string> {
  const attributes = (values: Record<string, string>): string =>
    Object.entries(values)
      .map(([key, value]) => (format === 'gtf' ? `${key} "${value}"; ` : `${key}=${value};`))
      .join('');
  const links = (id: string, parent?: string): string =>
    format === 'gtf' ? '' : `ID=${id};${parent ? `Parent=${parent};` : ''}`;
  const accession = (prefix: string, number: number): string => `${prefix}${String(number).padStart(11, '0')}.1`;
  if (format === 'gff3') yield '##gff-version 3\n';
  for (let gene = 0; gene < genes; gene++) {
    const { reference, start, isReversed } = placeOf(gene);
    const line = (type: string, from: number, length: number, rest: string): string =>
      `${reference}\tbench\t${type}\t${from}\t${from + length - 1}\t.\t${isReversed ? '-' : '+'}\t.\t${rest.slice(0, -1)}\n`;
    const id = accession('ENSG', gene);
    const ofGene = attributes({ gene_id: id, gene_type: 'protein_coding', gene_name: `GENE${gene}` });
    yield line('gene', start, EXONS * EXON_SPACING, links(id) + ofGene);
    for (let number = TRANSCRIPTS * gene; number < TRANSCRIPTS * (gene + 1); number++) {
      const transcript = accession('ENST', number);
      const shared = `${ofGene}${attributes({
        transcript_id: transcript,
        transcript_type: 'protein_coding',
        transcript_name: `GENE${gene}-${number}`,
        protein_id: accession('ENSP', number),
        transcript_support_level: '1',
        tag: 'basic',
        havana_gene: accession('OTTHUMG', gene),
        havana_transcript: accession('OTTHUMT', number),
      })}`;
      yield line('transcript', start, EXONS * EXON_SPACING, links(transcript, id) + shared);
      for (let exon = 0; exon < EXONS; exon++) {
        const own = attributes({ exon_number: String(exon + 1), exon_id: accession('ENSE', EXONS * gene + exon) });
        for (const type of exon === 0 ? ['exon'] : ['exon', 'CDS']) {
          const rest = links(`${type}:${transcript}:${exon + 1}`, transcript) + shared + own;
          yield line(type, start + exon * EXON_SPACING, EXON_LENGTH, rest);
        }
      }
    }
  }
}

/** Sorted SAM with one read in the last exon, and one in the last intron, of the first gene of each reference. */
export function* probeReads(genes: number): Generator<string> {
  yield HEADER;
  for (let gene = 0; gene < Math.min(genes, REFERENCES); gene++) {
    const { reference, start, isReversed } = placeOf(gene);
    for (const offset of [-EXON_SPACING / 2, 0]) {
      const position = start + (EXONS - 1) * EXON_SPACING + offset;
      yield `r_ACGT\t${isReversed ? 16 : 0}\t${reference}\t${position}\t255\t${READ_LENGTH}M\t*\t0\t0\t*\t*\n`;
    }
  }
}

export interface TrueCell {
  barcode: string;
  molecules: number;
  genes: number;
}

/**
 * About `count` SAM records with the tags CR and UR, at 2.5 to a molecule, which are counted into `cells`. One molecule
 * in 40 has a further read with a wrong base in its barcode, and as many in their UMI.
 */
export function* cellReads(count: number, genes: number, cells: TrueCell[]): Generator<string> {
  const random = new Random(12);
  const pool = (letters: string): string =>
    Array.from({ length: 2 ** 20 }, () => letters[random.below(letters.length)]).join('');
  const [bases, qualities] = [pool('ACGT'), pool('FFFFFFFFFFFFFFFFF::,')];
  const cut = (text: string, at: number): string => text.slice(at, at + READ_LENGTH);
  const misread = (text: string): string => {
    const at = random.below(text.length);
    return text.slice(0, at) + (text[at] === 'A' ? 'C' : 'A') + text.slice(at + 1);
  };
  yield HEADER;
  for (let gene = 0, written = 0; gene < genes; gene++) {
    const { reference, start, isReversed } = placeOf(gene);
    const goal = (count * Math.log1p((gene + 1) / 100)) / Math.log1p(genes / 100);
    const earlier = new Map<number, number>();
    while (written < goal) {
      const cell = random.below(cells.length);
      const number = earlier.get(cell) ?? 0;
      earlier.set(cell, number + 1);
      cells[cell].molecules++;
      cells[cell].genes += Number(number === 0);
      // Each digit of the number sets three bases, so no error makes the UMIs of two molecules neighbours.
      const mask = mix(gene * cells.length + cell);
      let umi = '';
      for (let at = 0; at < 12; at++) umi += 'ACGT'[((mask >>> (2 * at)) + (number >> (2 * (at % 4)))) & 3];
      const { barcode } = cells[cell];
      const labels = new Array<[string, string]>(1 + random.below(4)).fill([barcode, umi]);
      const mishap = random.below(40);
      if (mishap < 2) labels.push(mishap === 0 ? [misread(barcode), umi] : [barcode, misread(umi)]);
      for (const [CR, UR] of labels) {
        const position = start + EXON_SPACING * random.below(EXONS) + random.below(EXON_LENGTH - READ_LENGTH);
        const content = `${cut(bases, position % 1e6)}\t${cut(qualities, random.below(1e6))}`;
        yield `r${written++}\t${isReversed ? 16 : 0}\t${reference}\t${position}\t255\t${READ_LENGTH}M\t*\t0\t0\t${content}\tCR:Z:${CR}\tUR:Z:${UR}\n`;
      }
    }
  }
}
