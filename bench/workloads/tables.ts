import type { Bench } from '../bench.js';
import { cloneLines, DESIGNS, drawBarcode, withError } from './clones.js';
import { Random } from './random.js';
import { shuffled, writeLines } from './write-lines.js';

const SEED = 1;
/** Room in a line for a count, separators and inserted bases. */
const LINE_MARGIN = 24;
const UMI = { pattern: 'N'.repeat(12) };
const UMIS_PER_GROUP = 5;
const CHANCE_OF_MISREAD_UMI = 0.4;

/** `sequence<TAB>count` with no header. `suffix` tells the file from those of the same design and another size. */
export function cloneTable(bench: Bench, name: keyof typeof DESIGNS, size: number, suffix = ''): Promise<string> {
  const random = new Random(SEED);
  const lines = cloneLines(DESIGNS[name], Math.ceil(size), random);
  const width = DESIGNS[name].pattern.length + LINE_MARGIN;
  return bench.input(`${name}${suffix}.tsv`, (path) =>
    writeLines(path, shuffled(lines, Math.ceil(size), width, random)),
  );
}

/** `gene<TAB>umi<TAB>count` under a header. A group has 1 to 9 UMIs, some of them misreadings of the others. */
export function umiTable(bench: Bench, groups: number): Promise<string> {
  const random = new Random(SEED);
  function* rows(): Generator<string> {
    for (let group = 0, spread = 0; group < groups; group++) {
      // Groups come in pairs whose sizes balance, so that the total is exact.
      spread = group % 2 === 0 ? random.below(UMIS_PER_GROUP) : -spread;
      const umis: string[] = [];
      while (umis.length < UMIS_PER_GROUP + spread) {
        const isMisread = umis.length > 0 && random.uniform() < CHANCE_OF_MISREAD_UMI;
        const umi = isMisread ? withError(umis[random.below(umis.length)], 0, random) : drawBarcode(UMI, random);
        if (umis.includes(umi)) continue;
        umis.push(umi);
        yield `g${group}\t${umi}\t${1 + random.below(isMisread ? 3 : 20)}\n`;
      }
    }
  }
  function* lines(): Generator<string> {
    yield 'gene\tumi\tcount\n';
    yield* shuffled(rows(), groups * UMIS_PER_GROUP, UMI.pattern.length + LINE_MARGIN, random);
  }
  return bench.input('umis.tsv', (path) => writeLines(path, lines()));
}

/** Every sequence of `length` bases, with counts from 1 to 100. */
export function kmerTable(bench: Bench, length: number): Promise<string> {
  const random = new Random(SEED);
  function* lines(): Generator<string> {
    for (let index = 0; index < 4 ** length; index++) {
      const digits = index.toString(4).padStart(length, '0');
      yield `${digits.replace(/\d/g, (digit) => 'ACGT'[Number(digit)])}\t${1 + random.below(100)}\n`;
    }
  }
  const width = length + LINE_MARGIN;
  return bench.input('kmers.tsv', (path) => writeLines(path, shuffled(lines(), 4 ** length, width, random)));
}
