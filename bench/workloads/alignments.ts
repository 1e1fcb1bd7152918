import { Random } from './random.js';

const READ_LENGTH = 90;
const UMI_LENGTH = 12;
const GENOME_LENGTH = 2 ** 22;
const REFERENCES = 4;
/** Genes lie side by side. Each is one exon, with so much room after it that no read touches two. */
const GENE_SPACING = 30_000;
const GENE_LENGTH = 9000;

/** With `deep`, all reads are of one cell at one position. */
export type AlignmentLayout = 'single' | 'paired' | 'deep';

export interface AlignmentTruth {
  /** Distinct UMIs by position, strand and cell, counting the misread ones and not counting them. */
  umis: number;
  molecules: number;
  /** The molecules that start well inside a gene, and those that may touch one. */
  inGenes: number;
  nearGenes: number;
  /** The furthest position of a read. */
  end: number;
}

/**
 * `count` SAM records like those of a droplet experiment: 3,000 cells, 2.5 reads to a molecule, a misread UMI in 1% of
 * the reads, and an intron in 10%. Of pairs, 2% have the mate on another reference and 2% up to 5 million bases away.
 * The records are still to be sorted.
 */
export function* alignedReads(count: number, layout: AlignmentLayout, truth: AlignmentTruth): Generator<string> {
  const random = new Random(11);
  const isDeep = layout === 'deep';
  const text = (length: number, letters = 'ACGT'): string => {
    let made = '';
    while (made.length < length) made += letters[random.below(letters.length)];
    return made;
  };
  const genome = Buffer.from(text(GENOME_LENGTH));
  const qualities = Buffer.from(text(GENOME_LENGTH, 'FFFFFFFFFFFFFFFFF::,'));
  const slice = (from: Buffer, at: number, length: number): string =>
    from.toString('latin1', at % (GENOME_LENGTH - length), (at % (GENOME_LENGTH - length)) + length);
  const quality = (length: number): string => slice(qualities, random.below(GENOME_LENGTH), length);
  const content = (position: number): string => `${slice(genome, position, READ_LENGTH)}\t${quality(READ_LENGTH)}`;
  const cells = Array.from({ length: isDeep ? 1 : 3000 }, () => text(16));
  yield '@HD\tVN:1.6\n';
  for (let reference = 1; reference <= REFERENCES; reference++) yield `@SQ\tSN:chr${reference}\tLN:2000000000\n`;
  const seen = new Set<string>();
  const made = new Set<string>();
  for (let written = 0, position = 1000; written < count; ) {
    if (!isDeep && random.below(3) === 0) {
      position += 1 + random.below(random.below(50) === 0 ? 5000 : 6);
      seen.clear();
      made.clear();
    }
    const reference = isDeep ? 1 : 1 + Math.floor((REFERENCES * written) / count);
    const [cell, umi] = [cells[random.below(cells.length)], text(UMI_LENGTH)];
    const isReversed = !isDeep && random.below(2) === 0;
    const intron = random.below(10) === 0 ? 100 + random.below(20_000) : 0;
    const cigar = intron > 0 ? `40M${intron}N50M` : `${READ_LENGTH}M`;
    const kind = layout === 'paired' ? random.below(50) : -1;
    const mateReference = kind === 0 ? 1 + (reference % REFERENCES) : reference;
    const gap = 1 + random.below(kind === 1 ? 5_000_000 : 400);
    const matePosition = isReversed ? Math.max(1, position - gap) : position + gap;
    const length = kind === 0 ? 0 : matePosition - position + (isReversed ? -READ_LENGTH : READ_LENGTH);
    if (!made.has(cell + umi)) {
      const [first, last] = [position, position + intron + READ_LENGTH].map((at) => at % GENE_SPACING);
      truth.molecules++;
      truth.inGenes += Number(first > 0 && first < GENE_LENGTH);
      truth.nearGenes += Number(Math.min(first, last) <= GENE_LENGTH + READ_LENGTH || last < first);
    }
    made.add(cell + umi);
    truth.end = position + 2 * GENE_SPACING;
    for (let copy = 1 + random.below(4); copy > 0 && written < count; copy--, written++) {
      const at = random.below(100) === 0 ? random.below(UMI_LENGTH) : -1;
      const read = at < 0 ? umi : umi.slice(0, at) + text(1) + umi.slice(at + 1);
      if (!seen.has(cell + read)) truth.umis++;
      seen.add(cell + read);
      const name = `A00228:279:HFWFVDMXX:${1 + random.below(2)}:${1101 + random.below(400)}:${random.below(32_000)}:${random.below(37_000)}`;
      const tags = `NH:i:1\tAS:i:${88 - random.below(3)}\tCR:Z:${cell}\tCY:Z:${quality(16)}\tCB:Z:${cell}-1\tUR:Z:${read}\tUY:Z:${quality(UMI_LENGTH)}`;
      const place = `chr${reference}\t${position}`;
      if (layout !== 'paired') {
        yield `${name}\t${isReversed ? 16 : 0}\t${place}\t255\t${cigar}\t*\t0\t0\t${content(position)}\t${tags}\n`;
        continue;
      }
      const matePlace = `chr${mateReference}\t${matePosition}`;
      yield `${name}\t${isReversed ? 81 : 97}\t${place}\t255\t${cigar}\t${matePlace}\t${length}\t${content(position)}\t${tags}\n`;
      yield `${name}\t${isReversed ? 161 : 145}\t${matePlace}\t255\t${READ_LENGTH}M\t${place}\t${-length}\t${content(matePosition)}\t${tags}\n`;
      written++;
    }
  }
}

/** GTF lines for the references of `alignedReads`, up to the position `end`. */
export function* geneLines(end: number): Generator<string> {
  for (let reference = 1; reference <= REFERENCES; reference++) {
    for (let start = 1; start < end; start += GENE_SPACING) {
      yield `chr${reference}\tbench\texon\t${start}\t${start + GENE_LENGTH - 1}\t.\t.\t.\tgene_id "g${reference}.${start}";\n`;
    }
  }
}
