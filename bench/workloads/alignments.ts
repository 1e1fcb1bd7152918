import { Random } from './random.js';

const READ_LENGTH = 90;
const UMI_LENGTH = 12;
const GENOME_LENGTH = 2 ** 22;
const REFERENCES = 4;

export interface AlignmentTruth {
  /** Distinct UMIs by position, strand and cell, counting the misread ones and not counting them. */
  umis: number;
  molecules: number;
}

/**
 * Sorted SAM lines like those of a droplet experiment: 3,000 cells, 2.5 reads to a molecule, a misread UMI in 1% of the
 * reads, and an intron in 10%. With `isDeep`, all are of one cell at one position.
 */
export function* alignedReads(count: number, isDeep: boolean, truth: AlignmentTruth): Generator<string> {
  const random = new Random(11);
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
  const cells = Array.from({ length: isDeep ? 1 : 3000 }, () => text(16));
  yield '@HD\tVN:1.6\tSO:coordinate\n';
  for (let reference = 1; reference <= REFERENCES; reference++) yield `@SQ\tSN:chr${reference}\tLN:2000000000\n`;
  const seen = new Set<string>();
  const made = new Set<string>();
  for (let written = 0, position = 1; written < count; ) {
    if (!isDeep && random.below(3) === 0) {
      position += 1 + random.below(random.below(50) === 0 ? 5000 : 6);
      seen.clear();
      made.clear();
    }
    const reference = isDeep ? 1 : 1 + Math.floor((REFERENCES * written) / count);
    const [cell, umi] = [cells[random.below(cells.length)], text(UMI_LENGTH)];
    const flag = isDeep ? 0 : 16 * random.below(2);
    const cigar = random.below(10) === 0 ? `40M${100 + random.below(20_000)}N50M` : `${READ_LENGTH}M`;
    if (!made.has(cell + umi)) truth.molecules++;
    made.add(cell + umi);
    for (let copy = 1 + random.below(4); copy > 0 && written < count; copy--, written++) {
      const at = random.below(100) === 0 ? random.below(UMI_LENGTH) : -1;
      const read = at < 0 ? umi : umi.slice(0, at) + text(1) + umi.slice(at + 1);
      if (!seen.has(cell + read)) truth.umis++;
      seen.add(cell + read);
      const name = `A00228:279:HFWFVDMXX:${1 + random.below(2)}:${1101 + random.below(400)}:${random.below(32_000)}:${random.below(37_000)}`;
      const tags = `NH:i:1\tAS:i:${88 - random.below(3)}\tCR:Z:${cell}\tCY:Z:${quality(16)}\tCB:Z:${cell}-1\tUR:Z:${read}\tUY:Z:${quality(UMI_LENGTH)}`;
      const bases = slice(genome, position, READ_LENGTH);
      yield `${name}\t${flag}\tchr${reference}\t${position}\t255\t${cigar}\t*\t0\t0\t${bases}\t${quality(READ_LENGTH)}\t${tags}\n`;
    }
  }
}
