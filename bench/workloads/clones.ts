import type { Random } from './random.js';

/** A barcode library and the way in which it is misread. */
export interface Design {
  /** `N` is a random base; anything else is constant. */
  pattern: string;
  /** The share of A, C, G and T at a random position. */
  shares?: [number, number, number, number];
  /** The share of errors that insert or delete a base. */
  indels?: number;
  /** Clones that each have as many reads as the table has rows. */
  giants?: number;
}

export const DESIGNS = {
  mapseq: { pattern: 'N'.repeat(30) },
  spacer: { pattern: ['', 'AA', 'AA', 'TT', ''].join('NNNNN') },
  skewed: { pattern: 'CTAGGCTTCAGT'.padEnd(30, 'N'), shares: [2 / 12, 2 / 12, 5 / 12, 3 / 12] },
  jackpot: { pattern: 'N'.repeat(30), giants: 5 },
  indel: { pattern: 'N'.repeat(20), indels: 0.3 },
  long: { pattern: 'N'.repeat(100) },
} satisfies Record<string, Design>;

const BASES = 'ACGT';
/** Reads per clone are log-normal. */
const LOG_READS = { mean: 2.5, deviation: 1.5 };
const MISREADS_PER_READ = { ordinary: 0.12, giant: 0.03 };
const CHANCE_OF_FURTHER_ERROR = 0.25;

/** `size` lines of `sequence<TAB>count`, clone by clone: the true barcode, then each distinct misreading of it. */
export function* cloneLines(design: Design, size: number, random: Random): Generator<string> {
  const { giants = 0, indels = 0 } = design;
  for (let clone = 0, left = size; left > 0; clone++) {
    const isGiant = clone < giants;
    const reads = isGiant ? size : Math.ceil(Math.exp(LOG_READS.mean + LOG_READS.deviation * random.normal()));
    const barcode = drawBarcode(design, random);
    const seen = new Map([[barcode, reads]]);
    for (
      let misreads = Math.round(reads * MISREADS_PER_READ[isGiant ? 'giant' : 'ordinary']);
      misreads > 0;
      misreads--
    ) {
      let read = barcode;
      do read = withError(read, indels, random);
      while (random.uniform() < CHANCE_OF_FURTHER_ERROR);
      seen.set(read, 1 + (seen.get(read) ?? 0));
    }
    for (const [sequence, count] of seen) if (left-- > 0) yield `${sequence}\t${count}\n`;
  }
}

export function drawBarcode({ pattern, shares = [0.25, 0.25, 0.25, 0.25] }: Design, random: Random): string {
  const codes: number[] = [];
  for (const letter of pattern) {
    let base = 0;
    for (let draw = random.uniform() - shares[0]; draw >= 0 && base < 3; draw -= shares[base]) base++;
    codes.push(letter === 'N' ? BASES.charCodeAt(base) : letter.charCodeAt(0));
  }
  return String.fromCharCode(...codes);
}

export function withError(sequence: string, indels: number, random: Random): string {
  const position = random.below(sequence.length);
  const splice = (removed: number, added: string): string =>
    sequence.slice(0, position) + added + sequence.slice(position + removed);
  const kind = random.uniform();
  if (kind < indels / 2) return splice(1, '');
  if (kind < indels) return splice(0, BASES[random.below(4)]);
  return splice(1, BASES[(BASES.indexOf(sequence[position]) + 1 + random.below(3)) % 4]);
}
